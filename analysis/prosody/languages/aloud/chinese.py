"""Numbers and signs in Mandarin and Cantonese. The tables are model-made."""

import re
from collections.abc import Iterator

from analysis.prosody.languages.aloud.reader import Around, Reader, Ways, table, together
from analysis.prosody.languages.base import Aloud
from analysis.prosody.languages.hanzi import converted

# In traditional characters, which both languages read.
_UNITS = table(
    """km KM Km ㎞ = 公里 / 千米; m = 米; cm CM ㎝ = 厘米 / 公分; mm ㎜ = 毫米; nm = 納米;
    μm µm = 微米; km² km2 = 平方 公里; m² m2 ㎡ = 平方 米; cm² cm2 = 平方 厘米; m³ m3 = 立方 米;
    ha = 公頃; kg KG Kg ㎏ = 公斤 / 千克; g = 克; mg = 毫克; t = 噸; L = 升; ml mL ML = 毫升;
    km/h = 公里 每 小時; m/s = 米 每 秒; h = 小時; min = 分鐘; s = 秒; ms = 毫秒;
    ℃ °C = 攝氏度 / 度; ℉ °F = 華氏度; ° = 度; Hz = 赫茲; kHz = 千 赫; MHz = 兆 赫; dB = 分貝;
    W = 瓦; kW kw = 千瓦; kWh = 千瓦 時; V = 伏; kcal = 千 卡;
    RMB CNY = 元; USD = 美元; HKD = 港元; EUR € = 歐元"""
)
_CURRENCIES = "¥ RMB = 元 / 日元; US$ USD = 美元; HK$ HKD = 港元; NT$ = 台幣; € = 歐元; £ = 英鎊;"
_SIGNS = "+ = 加; = = 等於; × = 乘; ÷ = 除以; ± = 正負; ° = 度; ℃ = 攝氏度; % = 百分比;"

# 2 is 兩 before what it counts, and 二 where it names or orders.
_COUNTED = re.compile(
    "(?!年[级級]|分之|次方)[个個位只隻条條张張本件次天年周週岁歲名人种種家台辆輛架部座所间間套双雙"
    "对對份块塊元角毛蚊斤克吨噸米里尺寸升倍点點秒分场場项項篇首句杯瓶碗包箱片颗顆粒支枝把根头頭匹"
    "艘枚门門节節段批组組队隊层層届屆轮輪遍趟回步声聲笔筆封幅栋棟棵朵例款类類样樣处處边邊侧側度成"
    "千万萬亿億晚夜餐顿頓下啖嚿樖]|公[里斤分尺升顷頃]|小[时時]|星期|[美港欧歐日]元|英[镑鎊里尺寸]"
    "|[厘毫][米克升秒]|[平立]方|攝氏"
)
_ORDERS = re.compile("(?:第|星期|礼拜|禮拜|[周週初])$")
_YEAR_FOLLOWS = re.compile(r"(?:[至到、和及与與或] ?\d{4} ?)*(?:年|[财財学學]年|[赛賽]季|[届屆版])")
_DURATION = re.compile("(?:[了有达達约約近]|超过|超過|长达|長達|距今)$")
_DIALLED = re.compile(
    "(?:电话|電話|号码|號碼|[编編]号|編號|[拨撥]打|[热熱][线線]|手[机機]|邮编)[是为為係:]?$"
)


def _spelled(number: int) -> str:
    import cn2an

    # cn2an drops the 零 that stands for missing ten thousands, as in 一億零一千.
    high, low = divmod(number, 10**8)
    if high and 0 < low < 10**4:
        return f"{_spelled(high)}億零{'一' * (10 <= low < 20)}{_spelled(low)}"
    return str(cn2an.an2cn(number)).translate(str.maketrans("万亿", "萬億"))


class _Chinese(Reader):
    figures = "零一二三四五六七八九"
    point, minus, to, against = "點", "負", "到", "比"
    units = _UNITS
    multipliers = "[十百千万萬亿億]+"

    def whole(self, number: int, around: Around) -> Ways:
        plain = _spelled(number)
        ordinal = _ORDERS.search(around.before)
        if number == 2:
            counts = _COUNTED.match(around.after) or re.match("[至到或、][3-9]", around.after)
            named = ordinal or re.match("[月号號楼樓]", around.after)
            return ["二"] if named else ["兩", "二"] if counts else ["二", "兩"]
        usual = plain if ordinal else re.sub("^二(?=[萬億])|二(?=千)", "兩", plain)
        ways = [usual, plain, *self._colloquial(usual)]
        if number > 99 and _DIALLED.search(around.before):
            return [*self.code(str(number)), usual]
        return list(dict.fromkeys(ways))

    def _colloquial(self, usual: str) -> Ways:
        return [usual.replace("二百", "兩百")]

    def number(self, written: str, around: Around) -> Ways:
        ways = super().number(written, around)
        if not written.isdigit() or around.before.endswith("第"):
            return ways
        named = _YEAR_FOLLOWS.match(around.after)
        if len(written) == 4 and 1000 <= int(written) < 2200:
            lasts = written.endswith("00") and (
                _DURATION.search(around.before) or around.after.startswith("年前")
            )
            alone = int(written) > 1800 and written[2:] != "00" and not around.after[:1].isalpha()
            if (named and not lasts) or alone:
                return [self.digits(written), *ways]
        if named and len(written) == 2:
            digits = self.digits(written)
            return [digits, *ways] if written[0] == "0" else [*ways, digits]
        return ways

    def digits(self, digits: str) -> str:
        return super().digits(digits).replace(" ", "")

    def date(self, day: int | None, month: int, year: str, around: Around) -> Ways:
        days = together(self.cardinal(day), ["日", "號"]) if day else ""
        return together(self.digits(year), "年", f"{self.cardinal(month)}月", days)

    def time(self, hour: int, minute: int, second: int, around: Around) -> Ways:
        hours = f"{self.whole(hour, Around(after='點'))[0]} 點"
        if not (minute or second):
            return [hours]
        minutes = "零" * (0 < minute < 10) + self.cardinal(minute)
        if second:
            return together(hours, minutes, "分", self.cardinal(second), "秒")
        ways = together(hours, minutes, [""] if around.after.startswith("分") else ["分", ""])
        return [*ways, f"{hours} 半"] if minute == 30 else ways

    def fraction(self, above: int, below: int) -> Ways:
        return [f"{self.cardinal(below)}分之{self.cardinal(above)}"]

    def share(self, ways: Ways, sign: str) -> Ways:
        return [f"{'百' if sign == '%' else '千'}分之{way}" for way in ways] + (
            ["百分之百"] if ways[0] == "一百" and sign == "%" else []
        )


class Mandarin(_Chinese):
    currencies = table(_CURRENCIES + "$ = 美元 / 元")
    signs = table(_SIGNS + "& = 和")

    def __call__(self, text: str) -> Iterator[Aloud]:
        for found in super().__call__(text):
            yield found._replace(readings=tuple(converted(each, "t2s") for each in found.readings))

    def code(self, digits: str) -> Ways:
        return [self.digits(digits).replace("一", "幺"), self.digits(digits)]


class Cantonese(_Chinese):
    currencies = table(_CURRENCIES + "$ = 蚊 / 元")
    signs = table(_SIGNS + "& = 同")
    to = "至"

    def _colloquial(self, usual: str) -> Ways:
        return [re.sub("^二十(?=[一二三四五六七八九])", "廿", usual), *super()._colloquial(usual)]
