"""What the views of every app share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.http import HttpRequest

from analysis.prosody.errors import InputError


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
