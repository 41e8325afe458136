"""Cantonese syllables from characters: ToJyutping's readings, and rules for those of speech."""

from analysis.prosody.languages import hanzi
from analysis.prosody.languages.base import Said
from analysis.prosody.languages.chinese.context_rules import by_rule, said_as

# OpenCC takes these for Mandarin, and gives forms that Cantonese words are not listed under.
_CANTONESE_FORMS = {"系": "係", "吓": "吓", "晒": "晒", "吃": "吃", "床": "床", "痴": "痴"}


def read_cantonese(run: str, before: str = "", after: str = "") -> list[list[Said]]:
    import ToJyutping

    clause = hanzi.clause_around(run, before, after)
    text = _traditional(clause.text)
    listed = [sounds for _, sounds in ToJyutping.get_jyutping_list(text)]
    apart = [sounds for _, sounds in ToJyutping.get_jyutping_list(" ".join(text))[::2]]
    # jieba lacks Cantonese words, but a reading that differs from the character's own shows one.
    alone = {at for at, end, _ in clause.words if end == at + 1 and listed[at] == apart[at]}

    def syllables(letter: str, place: int) -> list[Said]:
        ruled = by_rule(
            "cantonese_rules.txt", text, place, alone=place in alone, question=clause.question
        )
        if ruled:
            return [said_as(letter, ruled)]
        sounds = listed[place] or _by_variant(clause.text[place])
        # A few characters, such as 瓩, are read as two syllables.
        return [said_as(letter, [each]) for each in sounds.split(" ")]

    return [
        [said for at in range(start, end) for said in syllables(run[at], clause.span[at])]
        for start, end, _ in hanzi.split_words(clause.text[clause.span.start : clause.span.stop])
    ]


def _traditional(text: str) -> str:
    """In traditional text, characters such as 只 and 后 are themselves and stand for no other."""
    simplified = hanzi.converted(text, "t2s") == text
    return "".join(
        _CANTONESE_FORMS.get(old, new) if simplified or not old.encode("big5", "ignore") else old
        for old, new in zip(text, hanzi.converted(text, "s2t"), strict=True)
    )


def _by_variant(letter: str) -> str:
    import ToJyutping

    found = ToJyutping.get_jyutping_list(" ".join(hanzi.variants(letter)))
    return next((sounds for _, sounds in found if sounds), "")
