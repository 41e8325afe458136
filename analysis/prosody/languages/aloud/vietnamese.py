"""Numbers, signs and abbreviations in Vietnamese. The tables are model-made."""

import re
from functools import cache
from typing import Any

from analysis.prosody.languages.aloud.reader import (
    DAY_AND_MONTH,
    LATIN,
    Around,
    Reader,
    Ways,
    any_of,
    table,
    together,
)

_ABBREVIATIONS = table(
    """TP TP. Tp Tp. tp. = thành phố; TPHCM = thành phố Hồ Chí Minh; HCM = Hồ Chí Minh;
    HN = Hà Nội; VN = Việt Nam; TQ = Trung Quốc; LHQ = Liên hợp quốc / Liên hiệp quốc;
    ĐBSCL = đồng bằng sông Cửu Long; UBND = ủy ban nhân dân; HĐND = hội đồng nhân dân;
    TAND = tòa án nhân dân; VKSND = viện kiểm sát nhân dân; MTTQ = mặt trận tổ quốc;
    TW TƯ T.Ư = trung ương; QH = quốc hội; XHCN = xã hội chủ nghĩa; CSGT = cảnh sát giao thông;
    GTVT = giao thông vận tải; GD-ĐT GD&ĐT = giáo dục và đào tạo; ĐH = đại học; CĐ = cao đẳng;
    THPT = trung học phổ thông; THCS = trung học cơ sở; HS = học sinh; SV = sinh viên;
    GV = giáo viên; GS GS. = giáo sư; PGS PGS. = phó giáo sư; TS TS. = tiến sĩ;
    ThS ThS. = thạc sĩ; BS BS. = bác sĩ; BV = bệnh viện; NSND = nghệ sĩ nhân dân;
    NSƯT = nghệ sĩ ưu tú; NXB = nhà xuất bản; CLB = câu lạc bộ; HLV = huấn luyện viên;
    VĐV = vận động viên; TNHH = trách nhiệm hữu hạn; HTX = hợp tác xã; DN = doanh nghiệp;
    Cty = công ty; KCN = khu công nghiệp; CNTT = công nghệ thông tin; BHXH = bảo hiểm xã hội;
    BHYT = bảo hiểm y tế; CMND = chứng minh nhân dân; QL = quốc lộ; TX TX. = thị xã;
    TCN = trước công nguyên; VND VNĐ = đồng / Việt Nam đồng; USD = đô la / đô la Mỹ / u ét đê;
    v.v v.v. = vân vân; km = ki lô mét; kg = ki lô gam"""
)
_ABBREVIATION = re.compile(rf"(?:{any_of(_ABBREVIATIONS)})(?:(?<=\.)|(?![{LATIN}\d]))")
# Before a name these would be initials.
_DISTRICT = re.compile(r"([QP])\.(?= ?\d)")
_ROMAN = re.compile(rf"(?=[IVX])(X{{0,3}})(IX|IV|V?I{{0,3}})(?![{LATIN}\d])")
_ROMAN_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_BEFORE_ROMAN = "thế k[ỷỉ]|thứ|khóa|khoá|quý|chương|phần|đại hội|thế chiến|cấp|loại|hạng|khu vực"
_BEFORE_DATE = "ngày|hôm|sáng|trưa|chiều|tối|đêm|mùng|mồng|dịp|lễ"
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?!\d)")


@cache
def _normaliser() -> Any:
    from sea_g2p import Normalizer

    return Normalizer(lang="vi")


def _follows(words: str, around: Around) -> bool:
    return bool(re.search(rf"(?<![^\W_])(?:{words})_?$", around.before, re.IGNORECASE))


class Vietnamese(Reader):
    figures = ("không", "một", "hai", "ba", "bốn", "năm", "sáu", "bảy", "tám", "chín")
    point, minus, to, against = "chấm", "âm", "đến", ""
    units = table(
        """km Km = ki lô mét / cây số; m = mét; cm = xăng ti mét / xen ti mét / phân;
        mm = mi li mét; m² m2 ㎡ = mét vuông; km² km2 = ki lô mét vuông; m³ m3 = mét khối;
        ha = héc ta; kg Kg = ki lô gam / ký / cân; g = gam / giờ; mg = mi li gam; l L = lít;
        ml mL = mi li lít; km/h = ki lô mét trên giờ; m/s = mét trên giây; h = giờ; s = giây;
        ℃ °C = độ xê / độ; ℉ °F = độ ép; Hz = héc; W = oát; kW = ki lô oát; kWh = ki lô oát giờ;
        MW = mê ga oát; V = vôn; kV = ki lô vôn; đ Đ ₫ vnđ VND VNĐ = đồng; k = nghìn / ngàn / ca;
        tr = triệu; USD usd $ = đô la / đô la Mỹ / u ét đê; EUR € = ơ rô"""
    )
    currencies = table("$ US$ = đô la / đô; € = ơ rô; £ = bảng; ¥ = yên / tệ; ₫ = đồng")
    signs = table(
        """% = phần trăm; ‰ = phần nghìn; & = và; + = cộng; = = bằng; × = nhân; ÷ = chia;
        ± = cộng trừ; ° = độ; @ = a còng"""
    )
    multipliers = "(?:nghìn |ngàn )?t[ỷỉ]\\b|triệu|nghìn|ngàn"
    numeral = re.compile(rf"(?:{_GROUPED.pattern}|\d+)(?:[.,]\d+)?")
    clock = re.compile(
        r"(?P<hour>[01]?\d|2[0-4])(?:[:g](?=\d)|h)(?P<minute>[0-5]\d)?"
        rf"(?::(?P<second>[0-5]\d)|(?<=\d)(?:ph?|['’]))?(?![{LATIN}\d])"
    )

    def whole(self, number: int, around: Around) -> Ways:
        if number == 4 and _follows("tháng|thứ|hạng", around):
            return ["tư", "bốn"]
        if number == 1 and _follows("thứ|hạng|giải", around):
            return ["nhất", "một"]
        if number == 2 and _follows("hạng|giải", around):
            return ["nhì", "hai"]
        usual = _normaliser().normalize(f"{number:,}".replace(",", ".")).strip(" .")
        ways = [
            usual,
            usual.replace("lẻ", "linh"),
            usual.replace("nghìn", "ngàn"),
            usual.replace("mươi bốn", "mươi tư"),
        ]
        if number > 99 and _follows("gọi|điện thoại|tổng đài|mã số", around):
            ways.insert(0, self.digits(str(number)))
        return list(dict.fromkeys(ways))

    def number(self, written: str, around: Around) -> Ways:
        """A comma starts the decimals and full stops part thousands, unless that cannot be."""
        grouped = _GROUPED.match(written)
        thousands: Ways = []
        if grouped and grouped.end() == len(written):
            thousands = super().number(written.replace(".", ","), around)
            if grouped[1] == "." or written.count(",") > 1 or written.endswith(",000"):
                return thousands
        if not (parts := re.fullmatch(r"(.+)([.,])(\d+)", written)):
            return super().number(written, around)
        whole, decimals = re.sub(r"\D", "", parts[1]), [self.digits(parts[3])]
        if len(parts[3]) == 2 and parts[3][0] != "0":
            decimals.insert(0, self.cardinal(int(parts[3])))
        points = ["phẩy"] if parts[2] == "," else ["chấm", "phẩy"]
        return [*together(super().number(whole, Around())[0], points, decimals), *thousands]

    def date(self, day: int | None, month: int, year: str, around: Around) -> Ways:
        days = self.cardinal(day) if day else ""
        named = "" if not day and _follows("tháng|quý", around) else "tháng"
        years = together("năm", self.whole(int(year), Around())) if year else ""
        return together(days, named, self.whole(month, Around("tháng"))[0], years)

    def time(self, hour: int, minute: int, second: int, around: Around) -> Ways:
        hours = self.cardinal(hour)
        if second:
            return together(
                hours, "giờ", self.cardinal(minute), "phút", self.cardinal(second), "giây"
            )
        if not minute:
            return together(hours, "" if around.after.startswith("giờ") else "giờ")
        minutes = [""] if around.after.startswith("phút") else ["", "phút"]
        return together(hours, "giờ", self.cardinal(minute), minutes)

    def fraction(self, above: int, below: int) -> Ways:
        part = together(self.cardinal(above), "phần", "tư" if below == 4 else self.cardinal(below))
        over = together(self.cardinal(above), "trên", self.cardinal(below))
        dates = self.date(above, below, "", Around()) if 0 < above < 32 and 0 < below < 13 else []
        if above < below <= 10:
            return [*part, *dates, *over]
        return [*dates, *over, *part] if above > below else [*over, *dates, *part]

    def special(self, text: str, place: int, around: Around) -> tuple[int, Ways] | None:
        if match := _ABBREVIATION.match(text, place):
            return match.end(), _ABBREVIATIONS[match[0]]
        if match := _DISTRICT.match(text, place):
            return match.end(), ["quận" if match[1] == "Q" else "phường"]
        if (match := _ROMAN.match(text, place)) and _follows(_BEFORE_ROMAN, around):
            return match.end(), self.whole(
                10 * len(match[1]) + _ROMAN_UNITS.index(match[2]), around
            )
        if (match := DAY_AND_MONTH.match(text, place)) and _follows(_BEFORE_DATE, around):
            day, month = int(match["day"]), int(match["month"])
            span = together(self.cardinal(day), self.to, self.cardinal(month))
            return match.end(), [*self.date(day, month, "", around), *span * ("-" in match[0])]
        return None
