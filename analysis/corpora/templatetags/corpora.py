from django import template

register = template.Library()


@register.filter
def length_of_time(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 3600 else f"{seconds / 3600:.1f} h"


@register.filter
def pairs(mapping: dict[str, str]) -> list[tuple[str, str]]:
    """In a template, `.items` would give the value of an attribute that is named so."""
    return list(mapping.items())
