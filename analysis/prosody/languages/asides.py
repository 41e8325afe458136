"""What a transcript holds besides words: marks for pauses and noises, and web addresses."""

import re


def _bracketed(names: str) -> str:
    return rf"[\[<(（【{{](?i:{names})[\]>)）】}}]"


def _bare(names: str) -> str:
    return rf"(?<![A-Za-zÀ-ɏḀ-ỿ\d_.@/'’-])(?:{names})(?![A-Za-zÀ-ɏḀ-ỿ\d_@'’]|[-.]\w)"


# The model-made names of corpora's marks. Unbracketed, SP and pause may well have been said.
PAUSE = re.compile(
    _bracketed(r"/?s|sil|silence|sp|pau|pause|noise|nsn|breath|music|噪音|噪声|停顿|停頓")
    + "|"
    + _bare(r"sil[\dBE]?|SIL|sp\d?")
)
# The voice is heard, so it needs a stretch of its own, but no syllable can be read there.
TONELESS = re.compile(
    _bracketed(
        r"unk|spn|spoken[_ ]noise|unintelligible|inaudible|(?:laugh|cough|sigh)(?:s|ter|ing)?"
        "|笑|笑声|笑聲|咳嗽|หัวเราะ|cười"
    )
    + "|"
    + _bare("spn")
    + r"|(?<![A-Za-z0-9._+-])(?:https?://|www\.|[A-Za-z0-9._+-]{1,64}@)"
    + r"[A-Za-z0-9._/?=&%+~-]*[A-Za-z0-9]/?"
)
