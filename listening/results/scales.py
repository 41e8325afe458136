"""The categories of the rating scales, as results name them."""

from listening.models import Kind

_MOS = {5: "Excellent", 4: "Good", 3: "Fair", 2: "Poor", 1: "Bad"}
_BETTER = {2: ("Slightly", "Much"), 3: ("Slightly", "", "Much")}


def categories(kind: str, scale: int = 2) -> dict[int, str]:
    """In CMOS they describe the system beside its reference, from −`scale` to `scale`."""
    if kind == Kind.MOS:
        return _MOS
    return {0: "About the same"} | {
        sign * size: f"{degree} {word}".strip().capitalize()
        for size, degree in enumerate(_BETTER[scale], 1)
        for sign, word in ((1, "better"), (-1, "worse"))
    }
