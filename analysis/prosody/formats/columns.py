"""What each column of a table about recordings or speakers holds, by its header and its cells."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from analysis.prosody.errors import InputError
from analysis.prosody.formats.delimited import heading
from analysis.prosody.languages import Profile

FILE, TEXT, READING, TONE, SPEAKER = "file", "text", "reading", "tone", "speaker"
ATTRIBUTE, OF_SPEAKER, UNUSED = "attribute", "speaker-attribute", "unused"
ROLES = {
    FILE: "Recording",
    TEXT: "Text",
    READING: "Romanised reading",
    TONE: "Tone",
    SPEAKER: "Speaker",
    ATTRIBUTE: "Attribute",
    OF_SPEAKER: "Speaker's attribute",
    UNUSED: "Not used",
}
# What a column's role was told by.
CHOICE, HEADER, CONTENT = "choice", "header", "content"

# A text only where no column is headed as one.
_WORD = "word"
_HEADINGS = {
    FILE: r"(audio|wav|sound|file|recording|utt|utterance|clip)? ?(id|name|path|file ?(name|path)?)"
    r"|audio|wav|recording|utt|stem|key|文件名?|檔案|檔名|音频|ไฟล์|ชื่อไฟล์|tệp|tên tệp"
    r"|[编編][号號]|datei(name)?|fichier|archivo",
    TEXT: r"((raw|normali[sz]ed) )?(text|transcripts?|transcription)|sentence|prompt|script|words"
    r"|txt|content|hanzi|characters|orthography|文本|句子|汉字|漢字|ข้อความ|ประโยค|văn bản|câu"
    r"|satz|texte|texto|frase",
    _WORD: r"(target )?(word|syllable)|character|item|stimulus|字|[词詞]语?|音[节節]|คำ|พยางค์|từ"
    r"|âm tiết|(word )?form|lexeme|wort|silbe|mot|syllabe|palabra|sílaba",
    READING: r"pinyin|jyutping|romani[sz](ation|ed)|reading|pronunciation|拼音|[粵粤]拼|คำอ่าน",
    TONE: r"(lexical )?tones?( (number|no|name|label|category))?"
    r"|[声聲][调調]|วรรณยุกต์|thanh( điệu)?|tono?",
    SPEAKER: r"(speaker|spkr?|talker|voice|subject|participant|informant)( ?(id|name|code))?"
    r"|client id|说话人|說話人|发音人|ผู้พูด|người nói|sprecher(in)?|locuteur|hablante",
    OF_SPEAKER: r"(speaker )?(sex|gender|age( group)?|dialect|accents?|variant|region|birthplace"
    r"|hometown|l1|native language)|性[别別]|年[龄齡]|方言|เพศ|อายุ|giới tính|tuổi"
    r"|籍[贯貫]|geschlecht|alter|dialekt|sexe|âge|dialecte|sexo|edad|dialecto",
    ATTRIBUTE: r"(\w+ )?(gloss|meaning|translation|definition)( \w+)?"
    r"|\w*([释釋][义義]|翻[译譯]|意思)|bedeutung|übersetzung|sens|glose|traduction|significado|คำแปล"
    r"|place|location|city|town|地[点點]|english|notes?|comments?|remarks?|condition|emotion"
    r"|style|focus|context|rep(etition)?|take|session|block|duration|date|locale|lang(uage)?"
    r"|备注|備註|หมายเหตุ|ความหมาย|nghĩa|ghi chú",
}
_SEX = re.compile(r"(?i)[fm]|(fe)?male|(wo)?man|[男女]|ชาย|หญิง")
SPEAKER_CODE = re.compile(r"(?i:spkr?|speaker|talker|subj(ect)?)[_ -]?\w+|[FM][A-Z]?\d+|[SP]+\d+")
_NO_SPEECH = re.compile(r"[\W\d_]*|[0-9a-f-]{16,}|\S*\.[A-Za-z]\w{1,7}")

Known = Callable[[str], object]


def nobody(name: str) -> bool:
    return False


@dataclass
class Column:
    # Counts from 1.
    number: int
    header: str
    cells: list[str]
    role: str = ""
    told_by: str = ""

    @property
    def name(self) -> str:
        """Its name in messages and as an attribute."""
        return self.header or ("sex" if _all(_SEX.fullmatch, self) else f"column {self.number}")

    @property
    def values(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self.cells)))

    @property
    def holds_words(self) -> bool:
        """Its header says so, whatever its role."""
        return headed(self.header) in (TEXT, _WORD, READING)


def headed(cell: str) -> str:
    """What a header says that its column holds, if anything."""
    name = heading(cell[:100])
    return next((role for role, names in _HEADINGS.items() if re.fullmatch(names, name)), "")


def speech_share(texts: Iterable[str], spoken: Profile) -> float:
    """How many of the words are in the language's script or are its syllables, from 0 to 1."""

    def is_speech(word: str) -> bool:
        if not spoken.tones or (spoken.script and spoken.script.letters.search(word)):
            return True
        first = re.split(r"(?<=[a-z]\d)(?=[a-z]{2})", word.casefold())[0]
        stem, tone = spoken.split_tone(first)
        if tone and not spoken.tone(tone) and len(tone) > 1:
            return False
        return bool(spoken.syllabify(stem) if spoken.syllabify else spoken.parts(stem).vowel)

    found = []
    for text in texts:
        words = re.findall(r"[^\s,.;:!?\"|%$-]+", text[:300])
        if _NO_SPEECH.fullmatch(text[:300]):
            found.append(False)
        else:
            found += [is_speech(word[:40]) for word in words if any(map(str.isalpha, word))]
    return sum(found) / max(len(found), 1)


def _all(test: Callable[[str], object], column: Column) -> bool:
    return all(map(test, column.values))


def assign_roles(
    columns: Sequence[Column], spoken: Profile, known: Known, speakers: Known, *, barred: bool
) -> None:
    """Give a role to each column without one. A table with no FILE is about speakers.

    `known` and `speakers` tell whether a cell names a recording or a speaker. `barred` is for
    bars between the cells, as in the lists that synthesisers are trained on.
    """
    for role in (FILE, TEXT, READING, TONE, SPEAKER):
        if len(same := [each.name for each in columns if each.role == role]) > 1:
            raise InputError(f"“{same[0]}” and “{same[1]}” cannot both be the {role}; change one.")
    finder = _Finder(columns, spoken)
    for column in finder.free():
        if not column.values:
            column.role, column.told_by = UNUSED, CONTENT
    finder.key(known, speakers)
    if finder.having(FILE):
        for role in (SPEAKER, READING):
            finder.give(role, finder.free(role), HEADER)
        finder.by_content(speakers, barred)
        finder.text()
        finder.tones()
    finder.attributes()


class _Finder:
    def __init__(self, columns: Sequence[Column], spoken: Profile) -> None:
        self.columns, self.spoken = columns, spoken

    def having(self, role: str) -> Column | None:
        return next((each for each in self.columns if each.role == role), None)

    def free(self, *headers: str) -> list[Column]:
        """Those without a role; with `headers`, only those that are headed so."""
        rest = (each for each in self.columns if not each.role)
        return [each for each in rest if not headers or headed(each.header) in headers]

    def give(self, role: str, candidates: Sequence[Column], told_by: str) -> None:
        if candidates and not self.having(role):
            candidates[0].role, candidates[0].told_by = role, told_by

    def share(self, column: Column) -> float:
        values = column.values
        return speech_share(values[:: len(values) // 30 + 1], self.spoken)

    def key(self, known: Known, speakers: Known) -> None:
        """The column that says what each row is about."""

        named = self.free(FILE)
        # Speakers may be numbered as recordings are.
        if self.free(OF_SPEAKER) and not self.free(TEXT, _WORD, READING, TONE, SPEAKER):
            first = self.free()[:1]
            if all(headed(each.header) in ("", FILE) and _all(speakers, each) for each in first):
                spoken = any(self.share(each) >= 0.5 for each in self.free("") if each not in first)
                if not (self.having(FILE) or spoken or named[1:]):
                    return self.give(SPEAKER, first, CONTENT)
        # Beside names, or in a table of speakers, a number that fits a recording does so by chance.
        personal = self.free(SPEAKER) and not self.free(TEXT, _WORD, READING, TONE)
        loose = [
            each
            for each in self.free("", TEXT, _WORD, READING)
            if not ((named or (personal and each.header)) and _all(str.isdigit, each))
        ]
        own_files = self.free(SPEAKER) if self.free(TEXT) and not named else []
        if not self.having(FILE):
            self.give(FILE, _naming(named + loose + own_files, known), CONTENT)
        if self.having(FILE):
            return
        if not self.free(TEXT, _WORD, READING, TONE) and not (named and self.free(SPEAKER)):
            self.give(SPEAKER, self.free(SPEAKER), HEADER)
            self.give(SPEAKER, _naming(self.free("", FILE)[:2], speakers), CONTENT)
            if self.having(SPEAKER):
                return
        self.give(FILE, named, HEADER)
        self.give(FILE, self.free(""), CONTENT)
        if not self.having(FILE):
            raise InputError("No column names a recording or a speaker; head one “file”.")

    def by_content(self, speakers: Known, barred: bool) -> None:
        def names_tones(cell: str) -> bool:
            return all(len(w) > 2 and self.spoken.tone(w) for w in cell.split())

        def names_speakers(column: Column) -> bool:
            one_word = _all(re.compile(r"\S+").fullmatch, column)
            if not column.header and barred and column.number == 2 < len(self.columns):
                later = (each for each in self.columns[2:] if self.share(each) >= 0.5)
                longer = any(_in_script(each) or " " in "".join(each.values) for each in later)
                toned = (
                    _all(re.compile("[a-z]+[1-6]").fullmatch, column) and self.share(column) == 1
                )
                plain = one_word and not _in_script(column) and not toned
                return plain and (longer or self.share(column) < 0.5)
            repeated = 2 * len(column.values) <= len(column.cells)
            capital = one_word and repeated and _all(re.compile("[A-Z][a-z]+").fullmatch, column)
            listed = _all(speakers, column) and not _all(str.isdigit, column)
            coded = _all(SPEAKER_CODE.fullmatch, column) or (capital and self.share(column) < 1)
            return listed or (coded and not column.header)

        open_ones = [each for each in self.free("") if not _all(_SEX.fullmatch, each)]
        toned = [each for each in open_ones if _all(names_tones, each) and len(each.values) > 1]
        self.give(TONE, self.free(TONE), HEADER)
        self.give(TONE, toned, CONTENT)
        self.give(SPEAKER, [c for c in open_ones if not c.role and names_speakers(c)], CONTENT)

    def text(self) -> None:
        def merit(column: Column) -> tuple[object, ...]:
            letters = sum(letter.isalpha() for cell in column.values[:500] for letter in cell)
            # A short English gloss or a name may pass for syllables, but it has no tones.
            return (
                self.share(column) >= 0.5,
                _in_script(column),
                "normali" in heading(column.header),
                _shows_tones(column),
                not _all(str.istitle, column) or _all(re.compile(r".*[.?!]").fullmatch, column),
                letters,
            )

        titled = sorted(self.free(TEXT), key=merit, reverse=True)
        words = sorted(self.free(_WORD), key=merit, reverse=True)
        # Beside the names alone, any words are the text.
        pair = len(self.columns) == 2 and not self.columns[1].header
        unnamed = [
            each
            for each in self.free("")
            if not _all(_SEX.fullmatch, each)
            and (self.share(each) > 0 if pair else self.share(each) >= 0.5)
            and not _all(re.compile("[A-Z]").fullmatch, each)
            and (pair or not self._is_category(each))
        ]
        self.give(TEXT, [each for each in titled + words if self.share(each) >= 0.5], HEADER)
        if titled and not self.having(TEXT):
            unnamed = [each for each in unnamed if self.share(each) >= 0.8]
        if not self.having(READING):
            self.give(TEXT, sorted(unnamed, key=merit, reverse=True), CONTENT)
        self.give(TEXT, [each for each in unnamed if _in_script(each)], CONTENT)
        self.give(TEXT, titled + [each for each in words if self.share(each)], HEADER)
        if (text := self.having(TEXT)) and _in_script(text):
            numbered = re.compile(r"[a-zü:]+\d\b").search
            spelled = [c for c in self.free("", _WORD) if _all(numbered, c) and self.share(c) > 0.8]
            self.give(READING, [each for each in spelled if not _in_script(each)], CONTENT)

    def tones(self) -> None:
        """Settle the tones, now that the text is known."""
        text, tone = self.having(TEXT), self.having(TONE)
        if not text or not self.spoken.tones:
            return
        if tone and tone.told_by == HEADER:
            # That of one word in a sentence, or the tone of voice.
            of_word = headed(text.header) == TEXT and any(map(self.share, self.free(_WORD)))
            mood = _all(lambda cell: cell.isalpha() and len(cell) > 3, tone) and _in_script(text)
            known = any(self.spoken.tone(w) for cell in tone.values for w in cell.split())
            if (of_word and text.told_by != CHOICE) or (mood and not known):
                tone.role, tone.told_by = ATTRIBUTE, CONTENT
        elif not tone and not _in_script(text):
            bare = _all(lambda cell: not self.spoken.split_tone(cell)[1] and " " not in cell, text)
            fitting = [
                each
                for each in self.free("")
                if len(each.values) > 1 and _all(self.spoken.tone, each)
                if not _all(_SEX.fullmatch, each) and not (each.header and _all(str.isdigit, each))
            ]
            self.give(TONE, fitting if bare and len(fitting) == 1 else [], CONTENT)

    def _is_category(self, column: Column) -> bool:
        """Names of people or places, or a word or two that go with the speaker."""
        if self.having(TONE) or _all(re.compile(r"[a-z]\d").search, column):
            return False
        sample = " ".join(column.values[:100])
        capitals = [word.istitle() for word in sample.split()]
        if 3 * sum(capitals) > 2 * len(capitals) and not re.search("[.,?!]", sample):
            return True
        short = _all(lambda cell: len(cell) < (5 if _in_script(column) else 12), column)
        personal = any(headed(each.name) == OF_SPEAKER for each in self.columns if each.values)
        repeated = len(column.values) < len(column.cells)
        constant = self._follows_speaker(column) or (len(column.values) == 1 and repeated)
        single = _all(lambda cell: " " not in cell, column)
        if not column.header:
            return short and single and personal
        return short and (constant or (personal and single))

    def _follows_speaker(self, column: Column) -> bool:
        if not (speaker := self.having(SPEAKER)):
            return False
        pairs = {pair for pair in zip(speaker.cells, column.cells, strict=True) if pair[1]}
        return len(pairs) == len({who for who, _ in pairs})

    def attributes(self) -> None:
        for column in self.free():
            personal = headed(column.name) == OF_SPEAKER and self._follows_speaker(column)
            column.role = OF_SPEAKER if personal or not self.having(FILE) else ATTRIBUTE
            column.told_by = HEADER if column.header else CONTENT


def _naming(columns: Sequence[Column], known: Known) -> list[Column]:
    """The columns whose cells are known names, the likeliest first."""

    def merit(column: Column) -> tuple[int, bool, bool, bool, bool, bool]:
        # Row numbers may fit as many as the names beside them do.
        return (
            sum(bool(known(cell)) for cell in column.values),
            headed(column.header) == FILE,
            not _all(str.isdigit, column),
            any(re.match(r"0\d", cell) for cell in column.values),
            bool(column.header),
            heading(column.header) not in ("id", "key"),
        )

    ranked = sorted(((merit(each), each) for each in columns), key=lambda p: p[0], reverse=True)
    found = [each for score, each in ranked if score[0]]
    if found[1:] and ranked[0][0] == ranked[1][0] and found[0].header:
        pairs = zip(map(known, found[0].cells), map(known, found[1].cells), strict=True)
        if any(one and other and one != other for one, other in pairs):
            raise InputError(
                f"“{found[0].name}” and “{found[1].name}” could each name the recordings; head "
                "only the right one “file”."
            )
    return found


def _shows_tones(column: Column) -> bool:
    """Whether most cells have a tone's digit or a diacritic."""
    cells = [unicodedata.normalize("NFD", cell) for cell in column.values[:100]]
    marked = sum(bool(re.search(r"[a-z]\d\b|[\u0300-\u036f]", cell)) for cell in cells)
    return 2 * marked >= len(cells)


def _in_script(column: Column) -> bool:
    return bool(re.search("[\u0e00-\u0e7f\u3400-\u9fff]", "".join(column.values[:50])))
