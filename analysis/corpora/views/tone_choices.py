"""The fields of corpora/tone_choices.html, in which each tone label is given its meaning."""

from typing import Any

from django.http import QueryDict

from analysis.corpora.importing.findings import ToneSeen
from analysis.corpora.importing.tone_labels import KEEP, ToneMap, kept
from analysis.prosody.languages import Profile


def row(seen: ToneSeen, spoken: Profile, meanings: ToneMap) -> dict[str, Any]:
    """A label's options, each a value, a title and whether it is chosen, and its own name."""
    stated, as_own = seen.written in meanings, kept(seen.written, spoken)
    options = [
        # What would be taken anyway is left unsaid, so that the report does not call it a choice.
        (
            each.label if stated or each.label != seen.read else "",
            each.name,
            each.label == seen.read,
        )
        for each in spoken.tones
    ]
    own = not spoken.tone(seen.read)
    if options:
        unsaid = own and not stated
        options.append(("" if unsaid else KEEP, f"Keep as {as_own}", own))
    return {
        "seen": seen,
        "options": options,
        "name": seen.read if own and seen.read != as_own else "",
    }


def chosen(query: QueryDict) -> dict[str, str] | None:
    """The meanings that were sent, or None without such fields. A typed name beats the list."""
    fields = [
        (name.removeprefix(prefix), str(value).strip())
        for prefix in ("tone:", "own:")
        for name, value in query.dict().items()
        if name.startswith(prefix)
    ]
    return {written: meant for written, meant in fields if meant} if fields else None
