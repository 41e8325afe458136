"""Thai sentences, written for the demo by a language model."""

import re

from analysis.demo.speech import Voice
from analysis.prosody.languages.transcripts import Spelled

_SENTENCES = (
    "วันนี้ฝนตกหนักมาก",
    "แม่ซื้อผักสดที่ตลาด",
    "น้องสาวชอบกินข้าวเหนียว",
    "พ่อขับรถไปทำงานทุกเช้า",
    "แมวสีขาวนอนอยู่ใต้โต๊ะ",
    "ครูสอนเด็กอ่านหนังสือ",
    "ฟ้ามืดแล้ว, นกบินกลับรัง",
    "ยายปลูกต้นไม้หลังบ้าน",
    "เขาลืมร่มไว้บนรถไฟ",
    "พี่ชายเลี้ยงหมาสองตัว",
    "น้ำแกงถ้วยนี้ร้อนเกินไป",
    "ข้างนอกหนาว, ใส่เสื้อหนานะ",
    "เพื่อนของฉันร้องเพลงเก่ง",
    "ร้านขายยาปิดสามทุ่ม",
    "ม้าสี่ตัววิ่งข้ามทุ่งหญ้า",
    "ลุงจับปลาได้เจ็ดตัว",
    "ห้องสมุดอยู่ใกล้โรงเรียน",
    "ป้าหั่นหมูใส่หม้อใบใหญ่",
    "คืนนี้ดาวเต็มท้องฟ้า",
    "ฟังเสียงให้จบ, แล้วให้คะแนน",
)

# eSpeak cannot read Thai text. Its Vietnamese voice has the nearest sounds.
_PHONEMES = {
    "kh": "k|h",
    "ph": "p|h",
    "ch": "tS|h",
    "c": "tS",
    "ng": "N",
    "y": "j",
    "ia": "i@",
    "ɯa": "y@",
    "ua": "u@",
    "ɯ": "y",
    "ɤ": "@",
    "ɛ": "E",
    "ɔ": "O",
}


def _phonemes(syllable: Spelled) -> str:
    vowel = re.sub(r"(.)\1", r"\1:", syllable.vowel)
    sounds = f"{syllable.onset or '?'}'{vowel}|{syllable.coda}"
    return "[[" + re.sub("|".join(_PHONEMES), lambda match: _PHONEMES[match[0]], sounds) + "]]"


VOICE = Voice(
    "tha",
    _SENTENCES,
    espeak="vi",
    spell=_phonemes,
    shapes={
        "mid": (3.2, 3, 2.7),
        "low": (2.5, 1.5, 1),
        "falling": (4.5, 5.2, 4.5, 2),
        "high": (3.5, 3.8, 5),
        "rising": (2, 1, 1.5, 4),
    },
)
