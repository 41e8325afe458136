"""What every REST route shares."""

from functools import cache
from typing import Any

from rest_framework import exceptions, negotiation, pagination, serializers, views
from rest_framework.response import Response

from analysis.prosody import options
from analysis.prosody.errors import InputError


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class AnyAccept(negotiation.DefaultContentNegotiation):
    """For routes that answer with a file, whatever type the client accepts. Errors stay JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


def valid(shape: Any, data: Any, **context: Any) -> dict[str, Any]:
    serializer = shape(data=data, context=context)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    """An InputError is a 400 whose `detail` is its message."""
    if isinstance(error, InputError):
        error = exceptions.ParseError(str(error))
    return views.exception_handler(error, context)


def number_field(source: Any = None, help_text: str | None = None) -> serializers.FloatField:
    """A figure of a result, which is null where it cannot be computed."""
    return serializers.FloatField(allow_null=True, source=source, help_text=help_text)


@cache
def settings_serializer(settings: type, name: str) -> type[serializers.Serializer]:
    """The schema of a settings dataclass, as the component `name`. `options.parse` validates."""
    fields = {option.name: _field(option) for option in options.describe(settings)}
    return type(name, (serializers.Serializer,), fields)


def _field(option: options.Option) -> serializers.Field:
    common: dict[str, Any] = {"default": option.default, "help_text": option.help or option.label}
    if isinstance(option.default, bool):
        return serializers.BooleanField(**common)
    if isinstance(option.default, int | float):
        kind: Any = (
            serializers.IntegerField if isinstance(option.default, int) else serializers.FloatField
        )
        return kind(min_value=option.minimum, max_value=option.maximum, **common)
    if isinstance(option.default, tuple):
        common["default"] = list(option.default)
        if option.layout == "pairs":
            pair = serializers.ListField(child=serializers.CharField())
            return serializers.ListField(child=pair, max_length=200, **common)
        return serializers.ListField(child=_word(option), **common)
    return _word(option, **common)


def _word(option: options.Option, **common: Any) -> serializers.Field:
    if option.choices:
        return serializers.ChoiceField(option.choices, **common)
    return serializers.CharField(allow_blank=True, **common)
