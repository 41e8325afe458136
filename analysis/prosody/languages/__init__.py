"""A profile for each language: its tones and the parts of its syllables."""

from analysis.prosody.errors import InputError
from analysis.prosody.languages import cmn, other, tha, vie, yue
from analysis.prosody.languages.base import Parts, Profile, Tone

__all__ = ["LANGUAGES", "Parts", "Profile", "Tone", "profile"]

LANGUAGES: dict[str, Profile] = {
    each.code: each
    for each in (
        tha.PROFILE,
        cmn.PROFILE,
        vie.PROFILE,
        yue.PROFILE,
        other.PROFILE,
    )
}


def profile(code: str) -> Profile:
    if code not in LANGUAGES:
        raise InputError(f"There is no language {code!r}; choose from {', '.join(LANGUAGES)}.")
    return LANGUAGES[code]
