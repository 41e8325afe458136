"""Chinese characters: their words, their Mandarin and Cantonese readings, and Mandarin sandhi."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from analysis.prosody.languages.base import Said, marked_tone, split_number

LETTERS = re.compile("[〇\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af]+")

# Words that end in a neutral tone, which pypinyin reads with a full one.
_NEUTRAL = re.compile(
    r"([爸妈哥姐弟妹爷奶姥叔婶姑舅嫂娃宝星谢太婆公])\1|朋友|东西|喜欢|衣服|先生|时候|事情|告诉|觉得"
    "|记得|认识|明白|清楚|漂亮|舒服|休息|消息|意思|名字|眼睛|耳朵|头发|豆腐|葡萄|萝卜|月亮|窗户|热闹"
    "|麻烦|客气|便宜|故事|关系|商量|打算|师傅|丈夫|姑娘|媳妇|暖和|收拾|功夫|[石木馒骨舌枕念里外前后]头"
)
# Words in which 子 or 儿 is a full syllable.
_FULL_ZI = re.compile(".*[电分原离粒量质中因男女孔孟老庄君王太天学弟才游赤爱父母莲瓜棋精卵]子")
_FULL_ER = re.compile(".*[女婴幼孤健男胎少宠患育生孙妻弃乳托]儿")
# Characters whose reading as a word of their own is not their commonest in compounds.
_ALONE = {"地": "de5", "得": "de5", "长": "chang2", "谁": "shei2"}
_NUMERALS = frozenset("〇零一二三四五六七八九十")


def read_mandarin(run: str) -> list[list[Said]]:
    """Dictionary tones, with 儿 joined to the syllable that it colours."""
    words: list[list[Said]] = []
    tagged = _words(run)
    for index, (written, word, _) in enumerate(tagged):
        sounds = _pinyin(word)
        before = tagged[index - 1] if index else ("", "", "")
        if word == "得" and before[2] in {"r", "d"}:
            sounds = ["dei3"]
        elif word in _ALONE and (index or word not in "地得"):
            sounds = [_ALONE[word]]
        elif word == "只" and before[1][-1:] in {*_NUMERALS, *"两几这那每"}:
            sounds = ["zhi1"]
        said = [Said(c, *split_number(s)) for c, s in zip(written, sounds, strict=True)]
        if word == "儿" and words:
            said = words.pop() + said
        for place in range(len(said) - 1, 0, -1):
            host, stem = said[place - 1], word[: place + 1]
            if said[place].sounds == "er" and stem[-1] == "儿" and not _FULL_ER.fullmatch(stem):
                script = host.script + said.pop(place).script
                said[place - 1] = Said(script, host.sounds and host.sounds + "r", host.tone)
        words.append(said)
    return words


def _pinyin(word: str) -> list[str]:
    from pypinyin import Style, lazy_pinyin

    # A list keeps a place for each unknown character, which pypinyin's stubs do not allow for.
    blanks: Any = lambda text: [""] * len(text)  # noqa: E731
    sounds = lazy_pinyin(word, Style.TONE3, errors=blanks, neutral_tone_with_five=True)
    neutral = [match.end() - 1 for match in _NEUTRAL.finditer(word)]
    if len(word) > 1 and word[-1] == "子":
        sounds[-1] = "zi3" if _FULL_ZI.fullmatch(word) else "zi5"
    for place in neutral:
        sounds[place] = sounds[place][:-1] + "5"
    # pypinyin's phrases have sandhi in some entries only.
    for place, letter in enumerate(word):
        if letter in "一不" and sounds[place] in {"yi2", "yi4", "bu2"}:
            sounds[place] = "yi1" if letter == "一" else "bu4"
    return [sound if re.fullmatch("[a-z]+[1-5]", sound) else "" for sound in sounds]


def read_cantonese(run: str) -> list[list[Said]]:
    import ToJyutping

    # A few characters, such as 瓩, are read as two syllables.
    readings = (
        [Said(letter, *split_number(each)) for each in (sounds or "").split(" ")]
        for letter, sounds in ToJyutping.get_jyutping_list(run)
    )
    return [[said for _ in written for said in next(readings)] for written, _, _ in _words(run)]


def _words(run: str) -> list[tuple[str, str, str]]:
    """Each word as written, in simplified characters, and its part of speech."""
    import rjieba

    simplified = _simplifier().convert(run)
    words, start = [], 0
    for word, tag in rjieba.tag(simplified if len(simplified) == len(run) else run, False):
        words.append((run[start : start + len(word)], word, tag))
        start += len(word)
    return words


@cache
def _simplifier() -> Any:
    import opencc

    return opencc.OpenCC("t2s")


def mandarin_sandhi(said: Sequence[Said], breaks: Sequence[float]) -> list[str]:
    """Tones after the sandhi of 一, 不 and the third tone. None of it crosses a phrase break."""
    tones = [each.tone for each in said]
    letters = _yi_and_bu(said, breaks)
    for index in range(len(said) - 1):
        if breaks[index] >= 2 or letters[index] not in {"一", "不"} or tones[index] == "5":
            continue
        before = letters[index - 1] if index and breaks[index - 1] < 2 else ""
        after, falling = letters[index + 1], said[index + 1].tone == "4"
        if (
            before == after
            and before not in {*_NUMERALS, "不"}
            and letters[index - 2 : index - 1] != [letters[index]]
        ):
            tones[index] = "5"
        elif letters[index] == "不":
            tones[index] = "2" if falling else "4"
        elif not (
            (before in {*_NUMERALS, *"第初"} and after not in set("百千万萬亿億"))
            or after in {*_NUMERALS, *"月号號"}
            or (
                index
                and breaks[index - 1] == 0
                and breaks[index] > 0
                and before not in set("这這那每哪另")
            )
        ):
            tones[index] = "2" if falling or after in {"个", "個"} else "4"
    # From the smallest unit outwards, so that 小 老虎 is 3 2 3 and 展览 馆 is 2 2 3.
    for level in (0, 0.5, 1):
        for index in range(len(said) - 1):
            if breaks[index] == level and tones[index] == tones[index + 1] == "3":
                tones[index] = "2"
    return tones


def _yi_and_bu(said: Sequence[Said], breaks: Sequence[float]) -> list[str]:
    """Each syllable's character. In pinyin that shows words, yī and bù alone are 一 and 不."""
    marks = dict.fromkeys("\u0304\u0301\u030c\u0300", "marked")
    shows_words = 0 in breaks or any(marked_tone(each.script, marks) for each in said)
    known = {("yi", "1"): "一", ("bu", "4"): "不", ("di", "4"): "第"}
    letters = []
    for index, each in enumerate(said):
        alone = breaks[index] > 0 and (not index or breaks[index - 1] > 0)
        guess = shows_words and alone and not LETTERS.match(each.script)
        letters.append(known.get((each.sounds, each.tone), each.script) if guess else each.script)
    return letters
