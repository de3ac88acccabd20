"""What a column's name says about its content, in the languages of the larger wind markets."""

import re
import unicodedata
from fnmatch import fnmatchcase
from functools import lru_cache

# A tool that splits names into words turns `kW` into `k W` or `k_w`.
_UNIT = re.compile(r"(?<![A-Za-z])(?:(?:[kKmMgG]|[kKMG][ _])[wW][hH]?|W)(?![A-Za-z])")
_SPREAD = r"\b(std\w*|sd|stdev|dev|deviation|sigma|min|minimum|max|maximum|count)\b|最大|最小|标准"
_FORECAST = (
    r"forecast|predict|\b(pred|fcst|fc|nwp)\b|day ahead|prognos|vorhersage|previs|prevu|pronost"
    r"|预测|预报|予測|予想|想定|見通|預測|예측"
)
_NOT_POWER = (
    rf"{_SPREAD}|{_FORECAST}|theor|teoric|expect|possible|potential\b|avail|dispo|verfug|\bpsble"
    r"|set ?point|\bsoll|consign|\breact|reactiv|blind|appa?rent|aparente|schein"
    r"|fa[ck]t[oe]u?r|curve|kurve|courbe|curva|\brated|nominal|\bnenn|capacit|install"
    r"|limit|\blos[st]|curtail|consum|verbrauch"
    r"|\b(kvar?|mvar?|ref|reference|budget|price|speed|status|temp\w*|density|counter)\b"
    r"|\b(change|delta|ramp|diff|difference|error)\b"
    r"|rpm|drehzahl|pitch|voltage|\bcurrent|torque|cumul|理论|无功|视在|因数|额定|容量|可用|限|设定|累计"
    r"|abregel|abgeregel|einsman|redispatch|ausfall|ecret|vertid|vertim|restri[cn]|constrain"
    r"|dispatch down|\bcorte|制御|抑制|弃|棄|损失|損失|無効|定格|設定|제어|제한"
)
_POWER = (
    r"power|\bpwr\b|leistung|puissance|potencia|potenza|vermogen|\beffekt\b|мощност|출력|有効電力"
    r"|功率|出力|有功|^(p|p avg|p mean|patv|targetvar)$"
)
_PLAIN_POWER = (
    r"^((avg|mean|average) )?(active |real )?(power|(wirk)?leistung|puissance|potencia|(有功)?功率)"
    r"( (active|activa|avg|mean|average|ø|mittel\w*|moy\w*|media|promedio|[kmg]?w))*$"
)
_YIELD = (
    r"generat(ion|ed)|produ[ck]|output|energ|^electricity$|erzeug|einspeis|ertrag|generacion|发电|电量"
    r"|^(target|measured|actual|observed)\b|o[nf]+shore|^eoli(en|ca)$|风电|实际|实测"
    r"|\bwind gen\b|produzione|geracao|発電|実績|發電|발전"
)
_WIND = r"wind|\bvent\b|viento|eoli|\bvind|\bwnd\b|tuuli|wiatr|ветр|风|風|풍력"
_OTHER_SOURCE = (
    r"sola(r|ire)|fotovolt|photovolt|nu[ck]le|kern(energie|kraft)|hydr[oa]|hidr[oa]|wasser|biom[ae]s"
    r"|biog[ae]s|bioenerg|t(h)?erm(al|ique|ica)|fossil|lignite|kohle|charbon|erdgas|batter|storage"
    r"|pump|interconn"
    r"|^water$|\b(pv|coal|gas|gaz|ccgt|ocgt|oil|diesel|fioul|carbon|waste|imports?|load|demand[ae]?"
    r"|consommation|dual fuel)\b"
    r"|光伏|太阳|太陽|火电|水电|核电|火力|水力|原子力|地熱|需要|负荷|태양"
)
_KIND = (
    r"fuel|technolog|\b(psr|production|renewable|resource|generation|energy|business|data) ?type"
    r"|energietrager|filiere|tecnolog|^(field|variable|parameter|signal|metric|quantity|measure)"
    r"( name)?$|^dataset id$"
)
_SPEED = (
    r"wind ?(speed|spd|vel|geschw)|\b(ws|wspd|wspeed)\b|vitesse.*vent|vent.*vitesse|vel\w* .*viento"
    r"|风速|風速|풍속|^(wind|vent|viento|speed)( avg| mean)?$"
    r"|^(wind|vent|viento|speed)\b(?! [uvw] ).* m s$"
)
_DIRECTION = (
    r"direction|richtung|direccion|\b(dir|wd|wdir|ndir|winddir|wa avg|ya avg)\b|风向|風向|풍향"
    r"|nacelle (position|angle)|yaw (position|angle)|gondelposition"
)
_ID = (
    r"turbine?|turbina|turb|wtg?|wec|wea|unit|site|zone|farm|park|station|plant|asset|device|series"
    r"|(wind ?)?anlage|eolienne|parc|aerogenerador|parque|machine|maquina|location|duid|id"
    r"|power ?(plant|station)"
)
_ID_FILLER = r"wind|name|nom|nombre|no|nr|num|number|nummer|numero|code|id|de|del|la|l|\d+"
_PARTS = {
    "year": r"year|yr|yy|yyyy|jahr|annee|an|ano|年份?",
    "month": r"month|mon?|mm|monat|mois|mes|月份?",
    "day": r"day( of year)?|doy|dy|dd|tag|jour|dia|日|天",
    "hour": (
        r"(delivery |trading |opr |operating |market )?"
        r"(hours?|hr|hh?|he)( ending| end| beginning| of day)?|hourending"
        r"|stunde|heure|hora|小?时"
    ),
    "minute": r"minutes?|min|mi|mn|mm 2|minuto|分钟?",
    "second": r"seconds?|sec|sekunde|seconde|segundo|秒",
    "clock": r"time( of day)?|(uhr)?zeit|hhmm|clock|heures|時刻|时间|时刻",
    "period": (
        r"(sett(lement)? ?|trading ?|delivery |opr )?(period|interval)( id| no| number)?|sp"
        r"|isp|pte|position|quarter hour|viertelstunde|periode|periodo|时段|時刻コ.ト|コマ"
    ),
}
_TIME = (
    r"time(?! ?zone)|date|stamp|\b(ts|dt|utc|epoch|unix|mtu)\b|datum|zeit(?!zone)|horodat|temps"
    r"|fecha|tiempo|时间|日期|时刻|日時|日付|時刻"
)
_ISSUE = (
    r"issue|\b(run|init\w*|ref|reference|base|origin|analysis)\b|creat|publi|ausgabe|erstell"
    r"|emiss?ion|发布|起报"
)
_LEAD = (
    r"\b(lead|leadtime|horizon|horizonte?|hors|fhour|fxx|echeance)\b|^step\b|forecast hours?"
    r"|hours ahead|vorlauf|时效"
)


def fold(name: str) -> str:
    """Return a name without its letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """Return a name's words in lower case and without accents, as in `active power 10 m`."""
    name = _UNIT.sub(lambda unit: re.sub("[ _]", "", unit[0]).lower(), name)
    if not name.isascii():
        name = "".join(
            c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
        )
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    # Korean syllables come apart with the accents, and are put together again.
    return " ".join(re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFC", spaced).casefold()))


def fits(pattern: str, name: str) -> bool:
    """Match a name to a pattern: `*` is any text, `?` one character, and brackets are literal."""
    return fnmatchcase(fold(name), fold(pattern).replace("[", "[[]"))


def yes_or_no(text: str) -> bool | None:
    if re.fullmatch("true|t|yes|y|x|on|wahr|ja|vrai|oui|si|sí|是", fold(text)):
        return True
    negative = ("false", "f", "no", "n", "off", "falsch", "nein", "faux", "non", "falso", "否")
    return False if fold(text) in negative else None


def _says(pattern: str, name: str) -> bool:
    # In `P_avg 10 min`, the last word is no minimum.
    return bool(re.search(pattern, re.sub(r" ?\b(1|5|10|15|30) min\b", "", words(name))))


def is_direction(name: str) -> bool:
    return _says(_DIRECTION, name) and not _says(_SPREAD, name)


def is_wind_speed(name: str) -> bool:
    return _says(_SPEED, name) and not _says(_SPREAD, name)


def is_weather(name: str) -> bool:
    other = r"temp|humid|pressure|druck|温|湿|气压|^[uv] \d+$"
    return is_wind_speed(name) or is_direction(name) or _says(other, name)


def says_wind(name: str) -> bool:
    return _says(_WIND, name)


def is_other_source(name: str) -> bool:
    return _says(_OTHER_SOURCE, name) and not says_wind(name)


def is_category_column(name: str) -> bool:
    """Return whether a column says what each row measures, as `Fuel` or `_field` does."""
    return _says(_KIND, name)


def is_total(name: str) -> bool:
    return _says(r"\b(total|sum|summe|gesamt|all|rto|system|national)\b|合计|合計", name)


def is_market_unit(name: str) -> bool:
    """Return whether a column names the plants of a market, whatever their fuel."""
    return _says(r"^(duid|bm unit|bmu)( id)?$", name)


def is_plain_value(name: str) -> bool:
    return _says(r"^(value|wert|valeur|valor|quantity)$", name)


def says_utc(name: str) -> bool:
    return _says(r"\b(utc|gmt)\b(?! \d| offset)", name) and not _says(r"local|lokal", name)


def is_zone(name: str) -> bool:
    return _says(r"^(time ?zone|tz|zeitzone)( von| from)?$", name)


def is_summer_time_flag(name: str) -> bool:
    return _says(r"\bdst|repeat\w* hour|daylight|summer ?time|sommerzeit|^(time ?zone|tz)$", name)


def is_place(name: str) -> bool:
    return _says(r"^(lat|latitude|lon|long|lng|longitude|elevation|altitude)( deg| m)?$", name)


def is_forecast(name: str) -> bool:
    return _says(_FORECAST, name)


def is_plain_power(name: str) -> bool:
    return _says(_PLAIN_POWER, name)


def power_rank(name: str) -> int:
    """Rate how surely a name means the measured wind power, up to 5.

    It is 0 if the name says nothing, and -1 if it means something else.
    """
    if _says(_NOT_POWER, name) or is_weather(name):
        return -1
    if fold(name) == "power":
        return 5
    if is_plain_power(name):
        return 4
    if _says(r"solar|photovolt|\b(pv|load|demand)\b|光伏|太陽", name):
        return -1
    power = _says(_POWER, name)
    if not power and is_other_source(name):
        return -1
    if not (power or _says(_YIELD, name) or unit_in(name)):
        return 0
    return 1 + power + 2 * _says(_WIND, name)


def may_be_power_or_speed(name: str) -> bool:
    """Return whether a name is a bare `Wind`: power to a grid operator, but speed on a mast."""
    return _says(r"^(wind|vent|viento)( \d)?$", name)


def unit_in(text: str) -> str:
    """Return the unit of power or energy that a name states, or ''."""
    found = _UNIT.search(text)
    unit = re.sub("[ _]", "", found[0]) if found else ""
    return unit.upper().replace("K", "k").replace("H", "h")


def is_id(name: str) -> bool:
    chinese = r"^(风机|机组|风场|场站|电站|站点|设备|风电场)(编号|名称|号|编码)?( ?id)?$|^编号$"
    return _says(rf"^(({_ID_FILLER}) )*({_ID})( ?({_ID_FILLER}|{_ID}))*$|{chinese}", name)


def is_time(name: str) -> bool:
    return _says(_TIME, name)


def is_period_end(name: str) -> bool:
    ending = (
        r"\b(end(ing|ed)?(time|date)?|to|until|bis|ende|endzeit|fin|final|hasta|slut|eind\w*)\b"
    )
    return _says(rf"{ending}|^(he|hourending|(interval|period)end)\b|结束|截止|終了|종료", name)


def is_period_start(name: str) -> bool:
    starting = (
        r"start(ing|time|date|zeit)?|begin\w*|from|von|anfang|debut|inici\w+|inizio|desde|fra"
    )
    return _says(rf"\b({starting})\b|^(hb|(interval|period)start)\b|开始|起始|開始|시작", name)


def is_row_label(name: str) -> bool:
    """Return whether a column is named as pandas and R name the labels of a table's rows."""
    return _says(r"^(column 1|unnamed 0|index|index level 0|row|row names?)$", name)


def is_wind_fuel(label: str) -> bool:
    """Return whether a label names the wind as a source of power, and no single farm."""
    kinds = r"(o[nf]+ ?shore|power|energy|turbines?|kraft|energie)"
    return _says(rf"^({kinds} )?(wind|wnd|eoli\w+|vind|风电|風力)( ?{kinds})*$", label)


def is_issue_time(name: str) -> bool:
    return _says(_ISSUE, name)


def is_valid_time(name: str) -> bool:
    return _says(r"valid|target|gultig|有效", name)


def is_lead(name: str) -> bool:
    return _says(_LEAD, name)


def says_minutes(name: str) -> bool:
    return _says(r"\b(min|mins|minutes?|minuten|minutos)\b|分钟", name)


def time_part(name: str) -> str | None:
    """Return the part of a time, such as `year` or `hour`, that the whole name stands for."""
    return next((part for part, word in _PARTS.items() if _says(f"^({word})( utc)?$", name)), None)
