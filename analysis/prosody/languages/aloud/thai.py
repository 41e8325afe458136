"""Numbers, signs and abbreviations in Thai. The tables are model-made."""

import re

from analysis.prosody.languages.aloud.reader import Around, Reader, Ways, any_of, table, together
from analysis.prosody.languages.thai_lexicons import keep_pythainlp_read_only

_MONTHS = table(
    """ม.ค. = มกราคม; ก.พ. = กุมภาพันธ์; มี.ค. = มีนาคม; เม.ย. = เมษายน; พ.ค. = พฤษภาคม;
    มิ.ย. = มิถุนายน; ก.ค. = กรกฎาคม; ส.ค. = สิงหาคม; ก.ย. = กันยายน; ต.ค. = ตุลาคม;
    พ.ย. = พฤศจิกายน; ธ.ค. = ธันวาคม"""
)
_ABBREVIATIONS = _MONTHS | table(
    """พ.ศ. = พอ สอ / พุทธศักราช; ค.ศ. = คอ สอ / คริสต์ศักราช; กทม. = กอ ทอ มอ / กรุงเทพมหานคร;
    ดร. = ด็อกเตอร์; ศ. = ศาสตราจารย์; รศ. = รอง ศาสตราจารย์; ผศ. = ผู้ช่วย ศาสตราจารย์;
    นพ. น.พ. = นายแพทย์; พญ. = แพทย์ หญิง; น.ส. = นางสาว; ด.ช. = เด็กชาย; ด.ญ. = เด็กหญิง;
    พล.อ. = พลเอก; พ.อ. = พันเอก; พล.ต.อ. = พล ตำรวจ เอก; พล.ต.ท. = พล ตำรวจ โท;
    พล.ต.ต. = พล ตำรวจ ตรี; พ.ต.อ. = พัน ตำรวจ เอก; พ.ต.ท. = พัน ตำรวจ โท; ร.ต.อ. = ร้อย ตำรวจ เอก;
    จ. = จังหวัด; อ. = อำเภอ / อาจารย์; ต. = ตำบล; ถ. = ถนน; ซ. = ซอย; ม. = มอ / หมู่ / มหาวิทยาลัย;
    ป. = ปอ; ร. = รัชกาล ที่ / รอ; รร. ร.ร. = โรงเรียน / โรงแรม; รพ. ร.พ. = โรงพยาบาล;
    ผอ. = ผอ ออ / ผู้อำนวยการ; รมว. = รัฐมนตรี ว่าการ; พ.ร.บ. = พอ รอ บอ / พระราชบัญญัติ;
    ครม. = คอ รอ มอ; สส. = สอ สอ; สว. = สอ วอ; ตร. = ตำรวจ; โทร. = โทร; ตร.กม. = ตาราง กิโลเมตร;
    ตร.ม. = ตาราง เมตร; ตร.ว. = ตาราง วา; ลบ.ม. = ลูกบาศก์ เมตร; กม. = กิโลเมตร / กฎหมาย;
    กก. = กิโลกรัม; ซม. = เซนติเมตร; ชม. = ชั่วโมง"""
)
# Inside a run of letters, a short abbreviation may be the end of a word before a full stop.
_ANYWHERE = re.compile(
    any_of(key for key in _ABBREVIATIONS if len(key) > 3 or key in {"ดร.", "รพ.", "ผอ.", "ผศ."})
)
_ALONE = re.compile(
    rf"(?<![ก-๎])(?:(?:[ก-ฮ]{{1,3}}\.){{2,6}}|{any_of(_ABBREVIATIONS)}|[ก-ฮ]{{2,5}}\.)"
)
# Consonants alone may also spell a word that ends a sentence: ของ, สวย, ตรง, คน.
_WORD = re.compile(
    r"(?:[^.]+[อว][^.]?|.[รลน][^.]|[คตจบขฝชทปวม]น|[ผนลชคจสถ]ม|[ลคงธจ]ง|[ลมกสหจอ]ด|[พจรลคกตห]บ"
    r"|[ตนยหอปพร]ก|รถ|รส|บท|ผล|พร|กฎ|ศพ|ยศ)\."
)
_NUMBER_WORD = re.compile("สิบ|ร้อย|พัน|หมื่น|แสน|ล้าน")


class Thai(Reader):
    figures = ("ศูนย์", "หนึ่ง", "สอง", "สาม", "สี่", "ห้า", "หก", "เจ็ด", "แปด", "เก้า")
    point, minus, to, against = "จุด", "ลบ", "ถึง", "ต่อ"
    units = table(
        """km กม. = กิโลเมตร; m ม. = เมตร; cm ซม. = เซนติเมตร; mm มม. = มิลลิเมตร;
        kg กก. = กิโลกรัม; g ก. = กรัม; mg มก. = มิลลิกรัม; L ล. = ลิตร; ml mL มล. = มิลลิลิตร;
        m² m2 = ตาราง เมตร; km² km2 = ตาราง กิโลเมตร; km/h กม./ชม. = กิโลเมตร ต่อ ชั่วโมง;
        ชม. = ชั่วโมง; น. = นาฬิกา; ℃ °C = องศา เซลเซียส / องศา; ℉ °F = องศา ฟาเรนไฮต์;
        Hz = เฮิรตซ์; dB = เดซิเบล; W = วัตต์; kW = กิโลวัตต์; V = โวลต์;
        บ. ฿ THB = บาท; USD $ = ดอลลาร์; EUR € = ยูโร"""
    )
    currencies = table("฿ THB = บาท; $ US$ USD = ดอลลาร์; € = ยูโร; £ = ปอนด์; ¥ = เยน / หยวน")
    signs = table(
        """% = เปอร์เซ็นต์; ‰ = ต่อ พัน; & = และ; + = บวก; = = เท่ากับ; × = คูณ; ÷ = หาร;
        ± = บวก ลบ; ° = องศา; ฿ = บาท"""
    )
    multipliers = "(?:ร้อย|พัน|หมื่น|แสน)?ล้าน|พัน|หมื่น|แสน"
    # With a full stop, only the word for o'clock tells a time from a decimal.
    clock = re.compile(
        r"(?P<hour>[01]?\d|2[0-4])(?::|\.(?=\d\d(?: ?[-–] ?\d\d?\.\d\d)? ?(?:น\.|นาฬิกา)))"
        r"(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?(?!\d)(?: ?(?:น\.|นาฬิกา))?"
    )

    def whole(self, number: int, around: Around) -> Ways:
        keep_pythainlp_read_only()
        from pythainlp.util import num_to_thaiword

        usual = " ".join(_NUMBER_WORD.sub(r" \g<0> ", num_to_thaiword(number)).split())
        ways = [usual, re.sub("(?<!สิบ) เอ็ด$", " หนึ่ง", usual), usual.removeprefix("หนึ่ง ")]
        if number > 99 and re.search(r"(?:โทร\.?|เบอร์|สายด่วน|รหัส|หมายเลข)$", around.before):
            ways.insert(0, self.digits(str(number)))
        return list(dict.fromkeys(ways))

    def date(self, day: int | None, month: int, year: str, around: Around) -> Ways:
        name = list(_MONTHS.values())[month - 1]
        return together(self.cardinal(day) if day else "", name, self.number(year, Around()))

    def time(self, hour: int, minute: int, second: int, around: Around) -> Ways:
        parts = [self.cardinal(hour), "นาฬิกา"]
        for count, unit in ((minute, "นาที"), (second, "วินาที")):
            parts += [self.cardinal(count), unit] if count else []
        return together(*parts)

    def fraction(self, above: int, below: int) -> Ways:
        # An address has the same stroke.
        words = ["ส่วน", "ทับ"] if above < below <= 10 else ["ทับ", "ส่วน"]
        return together(self.cardinal(above), words, self.cardinal(below))

    def special(self, text: str, place: int, around: Around) -> tuple[int, Ways] | None:
        if not (match := _ALONE.match(text, place) or _ANYWHERE.match(text, place)):
            return None
        if match[0] in _ABBREVIATIONS:
            return match.end(), _ABBREVIATIONS[match[0]]
        if _WORD.fullmatch(match[0]):
            return None
        if titles := re.fullmatch(f"({any_of(_ABBREVIATIONS)})(ดร\\.|นพ\\.|พญ\\.)", match[0]):
            return titles.end(1) + place, _ABBREVIATIONS[titles[1]]
        return match.end(), [" ".join(f"{letter}อ" for letter in match[0] if letter != ".")]
