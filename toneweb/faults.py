"""Faults of the server's disk and database, in words for those who meet them."""

import errno
import logging
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.db import DataError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse, UnreadablePostError
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin

DISK_FULL = "The server's disk is full; free some space and try again."
NO_DATABASE = "The server's database does not answer; try again in a minute."
INTERRUPTED = "The upload was interrupted; send it again."

logger = logging.getLogger(__name__)


class StorageError(OSError):
    """The object store is down or refuses. `strerror` is a sentence for the user."""


def disk_is_full(error: BaseException) -> bool:
    """Whether `error` is the file system, SQLite or PostgreSQL running out of room."""
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cause = error.__cause__
    return (
        getattr(cause, "sqlite_errorname", "") == "SQLITE_FULL"
        or getattr(cause, "sqlstate", "") == "53100"
    )


class Middleware(MiddlewareMixin):
    """Answers such a fault with one sentence and a status that tells a client to try again."""

    def process_view(self, request: HttpRequest, *_: object) -> HttpResponse | None:
        # The CSRF check reads a form's files before any view, out of process_exception's reach.
        if request.content_type == "multipart/form-data" and not _is_api(request):
            try:
                request.POST  # noqa: B018
            except OSError as error:
                if response := _answer(request, error):
                    return response
                raise
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return _answer(request, error)


class LoginRequired(LoginRequiredMiddleware):
    """It reads the session before any view, out of process_exception's reach."""

    def process_view(self, request: HttpRequest, *view: Any) -> Any:
        try:
            return super().process_view(request, *view)
        except (DataError, OperationalError) as error:
            if response := _answer(request, error):
                return response
            raise


def _answer(request: HttpRequest, error: Exception) -> HttpResponse | None:
    if disk_is_full(error):
        status, message = 507, DISK_FULL
    elif isinstance(error, StorageError):
        status, message = 503, str(error.strerror)
    elif isinstance(error, DataError) and "NUL" in str(error):  # PostgreSQL cannot hold it
        status, message = 400, "Text may not hold the character NUL; take it out."
    elif isinstance(error, UnreadablePostError):
        status, message = 400, INTERRUPTED
    elif isinstance(error, OperationalError):
        status, message = 503, NO_DATABASE
    else:
        return None
    logger.warning("%s (%s)", message, error)
    if _is_api(request):
        return JsonResponse({"detail": message}, status=status)
    # Without the request, since who is signed in is in the database.
    return HttpResponse(render_to_string("fault.html", {"message": message}), status=status)


def _is_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/")
