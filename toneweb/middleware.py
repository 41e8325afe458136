"""What holds for every request and response."""

from collections.abc import Callable

from django.http import Http404, HttpRequest, HttpResponse, QueryDict

Handler = Callable[[HttpRequest], HttpResponse]

# plotly.js fills an empty <style> element through the CSSOM; this is the empty string's hash.
_EMPTY = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
POLICY = (
    f"default-src 'self'; style-src 'self' {_EMPTY}; img-src 'self' data: blob:; "
    "media-src 'self' blob:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware


def without_nul(get_response: Handler) -> Handler:
    """PostgreSQL fails on a NUL in any text, even one that is only compared."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path:
            raise Http404
        if "%00" in (query := request.META.get("QUERY_STRING", "")) or "\0" in query:
            cleaned = QueryDict(mutable=True)
            for name, values in request.GET.lists():
                cleaned.setlist(name, [value.replace("\0", "") for value in values])
            request.GET = cleaned  # type: ignore[assignment]
        return get_response(request)

    return middleware
