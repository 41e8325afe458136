"""What the views of every app share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import Model
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from analysis.prosody.errors import InputError
from toneweb.projects.access import require


def posted(request: HttpRequest) -> Any:
    """A form's data, or None if the page is only being fetched."""
    return request.POST if request.method == "POST" else None


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> Page:
    return Paginator(rows, size).get_page(request.GET.get("page"))


@contextmanager
def reporting(request: HttpRequest) -> Iterator[None]:
    """An InputError becomes a message on the next page."""
    try:
        yield
    except InputError as error:
        messages.error(request, str(error))


@contextmanager
def errors_on(form: BaseForm, field: str | None = None) -> Iterator[None]:
    """An InputError becomes an error of the form."""
    try:
        yield
    except InputError as error:
        form.add_error(field, str(error))


def action(model: type[Model], back: Callable[[Any], Any] = lambda row: row) -> Any:
    """Turns `act(request, row)` into the view of a button that an editor presses.

    It leads to the response that `act` returns. With none, or with the message of an InputError,
    it leads to the page of `back(row)`.
    """

    def decorate(act: Callable[[HttpRequest, Any], HttpResponse | None]) -> Any:
        @require_POST
        def view(request: HttpRequest, pk: int) -> HttpResponse:
            row = require(request, model, pk)
            # Before acting, since a deleted row has no address.
            response = redirect(back(row))
            with reporting(request):
                return act(request, row) or response
            return response

        return view

    return decorate
