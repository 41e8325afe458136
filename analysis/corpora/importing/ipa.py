"""The Montreal Forced Aligner's IPA, whose nuclei carry Chao's tone letters."""

import re
from collections.abc import Sequence
from itertools import pairwise

from analysis.corpora.importing.script import members, over, script_of, spoken_entries
from analysis.prosody.annotation import Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.languages import Profile
from analysis.prosody.languages.transcripts import read_transcript

# Vietnamese has its glottal stop among them.
TONE_LETTERS = re.compile("[˥-˩][˥-˩ˀ]*")
SYLLABIC = re.compile("[\u0329\u030d]")

_MANDARIN_TONES = {"˥": "1", "˥˥": "1", "˧˥": "2", "˨˩˦": "3", "˥˩": "4"}
# Those that mean the same in Hanoi, Huế and Saigon. ˨˨ is ngang in one and huyền in another.
_VIETNAMESE_TONES = {
    "˨˥": "ngang",
    "˦˨": "huyen",
    "˦˥": "sac",
    "˨˦": "sac",
    "˨ˀ˦": "sac",
    "˨ˀ˥": "nga",
    "˨˩ˀ": "nang",
}
# The longer first, since each is tried as a prefix.
_INITIALS = (
    {"ʈʂʰ": "ch", "ʈʂ": "zh", "tɕʰ": "q", "tɕ": "j", "tsʰ": "c", "ts": "z"}
    | {"pʰ": "p", "p": "b", "tʰ": "t", "t": "d", "kʰ": "k", "k": "g"}
    | {"ʂ": "sh", "ɕ": "x", "ʐ": "r", "ɻ": "r", "x": "h"}
    | {same: same for same in "sfmnl"}
)
_VARIANTS = str.maketrans(
    {"ʲ": "j", "ʷ": "w", "ɲ": "nj", "ʎ": "lj", "ʔ": "", "\u0361": "", "ɤ": "o", "ɛ": "e"}
    | {"ɑ": "a", "ʊ": "u", "ɚ": "əɻ"}
)
_RHYMES = {"aj": "ai", "ej": "ei", "aw": "ao", "au": "ao", "ow": "ou", "oŋ": "eŋ", "uŋ": "oŋ"}
_PINYIN = str.maketrans({"ə": "e", "y": "v", "ŋ": "ng", "ɻ": "r"})


def has_tone_letters(tier: Tier) -> bool:
    return any(TONE_LETTERS.search(entry.label) for entry in tier.intervals)


def tone_of(letters: str, sounds: str, spoken: Profile) -> str:
    """The language's label for a syllable's tone letters. Those that leave a doubt are kept."""
    if spoken.code == "cmn":
        # A neutral syllable has the level that the tone before it gives it, or none.
        return _MANDARIN_TONES.get(letters, "5" if len(letters) < 2 else letters)
    if spoken.code == "vie":
        stopped = letters.startswith("˨˩") and re.search("[ptkc]\u031a?$", sounds)
        return "nang" if stopped else _VIETNAMESE_TONES.get(letters, letters)
    return letters


def initial_and_final(phones: Sequence[str]) -> list[str]:
    """A Mandarin syllable in pinyin's letters, with the final in full: uei, and not ui."""
    sounds = "".join(phones).translate(_VARIANTS)
    initial = next((each for each in _INITIALS if sounds.startswith(each)), "")
    rest, initial = sounds.removeprefix(initial), _INITIALS.get(initial, "")
    if SYLLABIC.search(rest):
        bare = SYLLABIC.sub("", rest)
        return [initial, re.sub("^[zʐɻɹ]", "i", bare or "i" * (initial == "r")).translate(_PINYIN)]
    if initial in ("j", "q", "x"):
        rest = re.sub("^(?![jɥiy])", "j", re.sub("^j?w", "ɥ", rest))
    match = re.fullmatch("([jwɥ]*)(.*?)(ɻ?)", rest)
    assert match
    medial = {"j": "i", "w": "u", "ɥ": "v", "": ""}[match[1][-1:]]
    rhyme, retroflex = _RHYMES.get(match[2], match[2]), match[3]
    if rhyme == "o" and not medial:
        rhyme = "e"
    elif rhyme == "en" and medial in ("i", "v"):
        rhyme = "an"
    elif rhyme == "yŋ" or (rhyme == "oŋ" and medial == "v"):
        medial, rhyme = "i", "oŋ"
    if rhyme[:1] in ("i", "u", "y") or (rhyme == "o" and initial in ("b", "p", "m", "f")):
        medial = ""
    return [initial, (medial + rhyme + retroflex).translate(_PINYIN)]


def nasal_edges(phones: Tier, words: Tier, nuclei: Sequence[Interval]) -> list[float]:
    """Where Mandarin syllables part at an n, which the word's characters tell: yi-nian, yin-wei."""
    following = {this.start: then for this, then in pairwise(phones.intervals)}
    entries, edges = spoken_entries(words), []
    for word, own in zip(entries, members(entries, nuclei), strict=True):
        nasals = [following.get(nuclei[index].start) for index in own[:-1]]
        if not script_of(word.label) or not any(each and each.label == "n" for each in nasals):
            continue
        try:
            said = read_transcript(word.label, "cmn").syllables
        except InputError:
            continue
        for syllable, nasal in zip(said, nasals if len(said) == len(own) else (), strict=False):
            if nasal and nasal.label == "n":
                edges.append(nasal.end if syllable.coda == "n" else nasal.start)
    return edges


def written_syllables(word: str) -> list[str]:
    return re.findall(r"[^\s_-]+", word)


def as_spelled(syllables: Tier, tones: Tier, words: Tier, spoken: Profile) -> tuple[Tier, Tier]:
    """Vietnamese syllables and tones from their words' spelling, which no dialect changes."""
    spans, entries = syllables.intervals, spoken_entries(words)
    texts, labels = ([entry.label for entry in tier.intervals] for tier in (syllables, tones))
    for word, own in zip(entries, members(entries, spans), strict=True):
        parts = written_syllables(word.label)
        for index, part in zip(own, parts if len(parts) == len(own) else (), strict=False):
            if tone := spoken.spelled_tone(part):
                texts[index], labels[index] = part, tone
    return over(spans, syllables.name, texts), over(spans, tones.name, labels)
