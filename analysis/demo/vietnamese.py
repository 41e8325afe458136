"""Vietnamese sentences, written for the demo by a language model."""

import re
import unicodedata

from analysis.demo.speech import Voice
from analysis.prosody.languages.transcripts import Spelled

# An underscore joins the syllables of a word.
_SENTENCES = (
    "Hôm_nay trời mưa rất to.",
    "Mẹ đã mua rau ở chợ.",
    "Em gái tôi thích vẽ biển.",
    "Bố vẫn đi làm bằng xe_đạp.",
    "Con mèo nhỏ ngủ giữa nhà.",
    "Cô_giáo kể một câu_chuyện cũ.",
    "Trời tối rồi, chim bay về tổ.",
    "Bà ngoại trồng những cây bưởi.",
    "Anh ấy để quên mũ trên tàu.",
    "Mỗi sáng chị uống một cốc sữa.",
    "Bát phở này vẫn còn nóng.",
    "Ngoài kia lạnh, hãy mặc áo ấm.",
    "Bạn của tôi cũng hát rất hay.",
    "Cửa_hàng sẽ mở lúc bảy giờ.",
    "Thư_viện ở gần trường cũ.",
    "Hãy nghe hết, rồi cho điểm.",
)


def _toneless(syllable: Spelled) -> str:
    """eSpeak's own tones would leave steps and creak under the imposed ones."""
    letters = unicodedata.normalize("NFD", syllable.text.lower())
    return unicodedata.normalize("NFC", re.sub("[\u0300\u0301\u0303\u0309\u0323]", "", letters))


VOICE = Voice(
    "vie",
    _SENTENCES,
    espeak="vi",
    spell=_toneless,
    shapes={
        "ngang": (3.7, 3.6),
        "huyen": (2.6, 1.6),
        "sac": (3, 3.2, 5),
        "hoi": (2.8, 1, 1.8),
        "nga": (3.2, 2.2, 5.3),
        "nang": (2.8, 2.2, 0.5),
    },
)
