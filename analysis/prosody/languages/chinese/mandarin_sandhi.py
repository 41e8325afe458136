"""How Mandarin tones change beside each other."""

import re
from collections.abc import Sequence

from analysis.prosody.languages.base import Said, marked_tone
from analysis.prosody.languages.hanzi import LETTERS

_DIGITS = frozenset("〇零一二三四五六七八九十")
# Words that end in a numeral which starts no number: 唯一一个.
_NO_NUMBERS = frozenset({"唯一", "惟一", "万一", "萬一", "统一", "統一", "周一", "週一", "期一"})
_AS_DIGIT = re.compile(
    "_[点點](?!一[点點滴]){0}|(?!一){0}[点點]_|月_日".format(f"[{''.join(_DIGITS)}]")
)


def mandarin_sandhi(said: Sequence[Said], breaks: Sequence[float]) -> list[str]:
    """Tones after the sandhi of 一, 不 and the third tone. None of it crosses a phrase break."""
    tones = [each.tone for each in said]
    letters = _yi_and_bu(said, breaks)
    for index in range(len(said) - 1):
        if breaks[index] >= 2 or letters[index] not in {"一", "不"} or tones[index] == "5":
            continue
        before = letters[index - 1] if index and breaks[index - 1] < 2 else ""
        after, falling = letters[index + 1], said[index + 1].tone == "4"
        if letters[index] == "一" and (
            _is_digit(letters, index) or _is_named(letters, breaks, index)
        ):
            continue
        earlier = letters[index - 2] if index > 1 else ""
        if earlier + before in _NO_NUMBERS:
            before = ""
        if (
            before == after
            and before not in {*_DIGITS, "不"}
            and earlier not in {"一", letters[index]}
        ):
            tones[index] = "5"
        elif letters[index] == "不":
            tones[index] = "2" if falling else "4"
        elif not (
            (before in {*_DIGITS, *"第初"} and after not in set("百千万萬亿億"))
            or after in {*_DIGITS, *"月号號楼樓"}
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
            if breaks[index] == level and tones[index] == "3":
                low = tones[index + 1] == "3" or (not level and _was_low(*said[index : index + 2]))
                tones[index] = "2" if low else "3"
    return tones


def _is_digit(letters: Sequence[str], index: int) -> bool:
    """Whether 一 stands by a decimal point, or is the day of a date."""
    before, after = letters[max(0, index - 2) : index], letters[index + 1 : index + 4]
    return bool(_AS_DIGIT.search("".join([*before, "_", *after])))


def _is_named(letters: Sequence[str], breaks: Sequence[float], index: int) -> bool:
    """Whether 一 counts nothing: a year at school, or inside an idiom such as 独一无二."""
    after = "".join(letters[index + 1 : index + 3])
    inside = index > 0 and not any(breaks[index - 1 : index + 2])
    return after in {"年级", "年級"} or (inside and after[1:] in {"二", "三"})


def _was_low(first: Said, second: Said) -> bool:
    """Whether a neutral syllable acts as the third tone that it has lost: 想想, but not 姐姐."""
    if second.tone != "5":
        return False
    if first.script == second.script:
        return bool(LETTERS.match(first.script)) and first.script not in "姐奶姥嫂婶嬸宝寶痒癢"
    return second.script in {*"姐里裡裏手起法扫掃理午火鼠点點"}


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
