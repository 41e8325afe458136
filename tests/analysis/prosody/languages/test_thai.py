"""Thai script. The words and their readings are model-made."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile, thai_script, thai_words
from analysis.prosody.languages.base import GUESSED, UNCERTAIN
from analysis.prosody.languages.transcripts import read_transcript


def syllables(text):
    return read_transcript(text, "tha").syllables


def labels(text):
    return " ".join(each.text for each in syllables(text))


@pytest.mark.parametrize(
    ("onsets", "tones"),
    [
        ("ก จ ต ปล กร", {"": "mid", "่": "low", "้": "falling", "๊": "high", "๋": "rising"}),
        ("ข ถ ส หง หม หล", {"": "rising", "่": "low", "้": "falling"}),
        ("ค ง ซ น พล ร", {"": "mid", "่": "falling", "้": "high"}),
    ],
)
@pytest.mark.parametrize("rhyme", ["{}ุ{}ง", "เ{}ื{}อน", "{}ึ{}ม", "เ{}ี{}ยว", "{}{}อย"])
def test_a_live_monosyllable_follows_class_and_mark(onsets, tones, rhyme):
    for onset in onsets.split():
        for mark, tone in tones.items():
            word = rhyme.format(onset, mark)
            assert [(each.script, each.tone) for each in syllables(word)] == [(word, tone)]


@pytest.mark.parametrize(
    ("rhyme", "tones"),
    [
        ("{}ึบ", "low low high"),
        ("{}ูบ", "low low falling"),
        ("เ{}ือบ", "low low falling"),
        ("เ{}าะ", "low low high"),
    ],
)
def test_a_dead_monosyllable_follows_class_and_length(rhyme, tones):
    found = [each.tone for onset in ("ด", "หง", "ง") for each in syllables(rhyme.format(onset))]
    assert found == tones.split()


def test_a_made_up_syllable_stays_whole_and_certain_in_a_carrier_sentence():
    found = syllables("พูดคำว่าหงึ่มให้ฟัง")
    assert [each.script for each in found] == ["พูด", "คำ", "ว่า", "หงึ่ม", "ให้", "ฟัง"]
    assert (found[3].tone, found[3].doubt) == ("low", "")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("หน่า", "nàa"),
        ("ผิว", "phǐw"),
        ("แสดงผล", "sà dɛɛng phǒn"),
        ("อังกฤษ", "ang krìt"),
        ("จีบ", "cìip"),
        # A leading consonant, linking syllables and silent letters.
        ("ตลาดขนม", "tà làat khà nǒm"),
        ("ประวัติศาสตร์", "prà wàt tì sàat"),
        ("กษัตริย์", "kà sàt"),
        # A lexicon knows these exceptions.
        ("ก็ตำรวจ", "kɔ̂ɔ tam rùat"),
        ("คอมพิวเตอร์", "khɔm phiw tɤ̂ɤ"),
        # A lexicon has lost syllables of these, or cut them wrongly.
        ("คอนเฟิร์ม", "khɔɔn fɤɤm"),
        ("ทรู", "thruu"),
        ("เป็นอิสระจาก", "pen ìt sà rà càak"),
        # Keys struck in another order, or twice.
        ("นำ้ท่ีดีี", "náam thîi dii"),
    ],
)
def test_words(text, wanted):
    assert labels(text) == wanted


@pytest.mark.parametrize(
    ("word", "wanted"),
    [
        ("สมุก", "sa:low muk:low"),
        ("แฉลบ", "cha:low lɛɛp:low"),
        ("สปริ่ง", "sa:low pring:low"),
        ("พัฒนี", "phat:high tha:high nii:mid"),
        ("ไลฟ์สไตล์", "lay:mid sa:low tay:mid"),
        ("บรรจิม", "ban:mid cim:mid"),
        ("ฟิล์มโกะ", "fim:mid ko:low"),
    ],
)
def test_the_rules_divide_a_word_and_say_that_they_guessed(word, wanted):
    found = thai_words.by_rule(word)
    assert " ".join(f"{said.sounds}:{said.tone}" for said in found) == wanted
    assert {said.doubt for said in found} == {GUESSED}


def test_an_unknown_name_is_one_guessed_word_among_certain_ones():
    transcript = read_transcript("เขาไปหาธนวิชญ์ที่บ้าน", "tha")
    guessed = [each for each in transcript.syllables if each.doubt]
    assert [(each.text, each.doubt) for each in guessed] == [
        ("thá", GUESSED),
        ("ná", GUESSED),
        ("wít", GUESSED),
    ]
    assert {transcript.words[each.word] for each in guessed} == {"ธนวิชญ์"}


@pytest.mark.parametrize(
    ("text", "tone", "other"),
    [("แหน", "rising", ("nɛɛ", "rising")), ("เอฟ", "low", ("eef", "high"))],
)
def test_a_homograph_or_an_english_ending_offers_its_other_reading(text, tone, other):
    (found,) = syllables(text)
    assert (found.tone, found.doubt) == (tone, UNCERTAIN)
    assert [profile("tha").split_tone(label) for label in found.others] == [other]


def test_a_linking_syllable_that_only_one_lexicon_has_is_uncertain():
    assert [(each.text, each.doubt) for each in syllables("มลรัฐ")] == [
        ("mon", ""),
        ("lá", UNCERTAIN),
        ("rát", ""),
    ]


def test_everyday_words_carry_no_doubt():
    assert not any(each.doubt for each in syllables("อย่างไรก็ดีผิวของชาวยุโรปไม่ชอบแดด"))


def test_a_label_in_script_has_the_parts_that_it_spells():
    found = ["-".join(profile("tha").split(label)) for label in ("ทราบ", "โทร", "มารถ", "ฤทธิ์")]
    assert found == ["s-aa-p", "thr-oo-", "m-aa-t", "r-i-t"]


def test_letters_that_spell_no_syllable_are_refused():
    with pytest.raises(InputError, match="cannot be read"):
        read_transcript("กิุ", "tha")


@settings(deadline=None, max_examples=300)
@given(st.text("กขคงจดตนบปมยรลวสหอฤะัาำิีืุูเแโไ็่้์", min_size=1, max_size=10))
def test_no_letters_give_a_stop_a_tone_that_it_cannot_have(text):
    for word in thai_script.read(text):
        for said in word:
            assert bool(said.sounds) == bool(said.tone)
            assert not (re.search("[ptk]$", said.sounds) and said.tone in {"mid", "rising"})
