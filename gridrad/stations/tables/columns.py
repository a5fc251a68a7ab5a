"""What a column holds, by its header."""

import html
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gridrad.core.errors import GridradError, suggest
from gridrad.core.names import identify, known_name
from gridrad.core.units import HUMIDITIES, fits, input_of
from gridrad.core.variables import FIELDS
from gridrad.stations.screening import MEASURED

KEYS = ("date", "year", "month", "day", "day_of_year", "station", "name", "lat", "lon", "file")
QUANTITIES = tuple(dict.fromkeys((*MEASURED, *FIELDS, *HUMIDITIES)))
VALUE = "value"
"""A column that only the title above the table describes."""
INCOMPLETE = "incomplete"
"""A column in which '#' marks days that were not measured throughout."""

_NAMES = {
    word: name
    for name, words in {
        "date": "date dates datum fecha data dato time datetime date_time timestamp yyyymmdd mess_datum "
        "reference_timestamp obs_date local_date valid_time",
        "year": "year yr yyyy yy jahr jaar annee ano anno",
        "month": "month mo mon mm monat maand mois mes mese",
        "day": "day dy dd tag dag jour dia giorno",
        "day_of_year": "doy day_of_year dayofyear yday jday julian_day",
        "station": "id station station_id stationid stations_id stn staid site site_id code station_code "
        "station_abbr station_no station_number wmo location estacion estacao",
        "name": "name station_name site_name",
        "lat": "lat latitude latitud breite breitengrad",
        "lon": "lon long lng longitude longitud lange langengrad",
        "file": "file filename path",
        "elevation": "height hohe altitud",
        "global_radiation": "global rs rg sr rad radn radiation solar solar_radiation solar_rad solrad irrad "
        "irradiation insolation globalstrahlung globale_straling sw_in sw_in_f swin gsr global_rad glob "
        "radiacion_global radiacion_solar radiacao_global rayonnement_global",
        "diffuse_radiation": "diffuse dhi dif diff sw_dif diffuse_rad diffusstrahlung",
        "par_photons": "ppfd ppfd_in",
        "tmax": "temperature_max max_temperature tmax_air",
        "tmin": "temperature_min min_temperature tmin_air",
        "precip": "niederschlag neerslag pluie lluvia precipitacion precipitacao chuva",
        "sunshine": "sunshine_hours sun_hours sunh sonnenscheindauer",
        "relative_humidity": "humidity",
        VALUE: "value",
        INCOMPLETE: "data_completeness",
    }.items()
    for word in words.split()
}
_SUFFIXES = {
    **{word: f"{word} m-2" for word in ("mj", "kj", "wh", "kwh", "mol")},
    "frac": "1",
    "hours": "h",
    "ms": "m s-1",
}
_NOT_A_VALUE = re.compile(r"\b(flags?|qc|quality|std|sd|count|time|hour|estimated?|modell?ed|anomaly)\b")
_SOLAR = re.compile(
    r"((daily|total|mean|avg|average|measured|observed|sum|global|solar|rad|radiation|exposure) ?)+"
)
_UNIT_LIKE = re.compile(
    r"(?:[\W\d_]|[km]?j|k?wh?|[hk]?pa|u?mol|[ck]?m|deg(?:rees?)?|celsius|kelvin|fahrenheit|inch(?:es)?|mbar"
    r"|hours?|hrs?|min(?:utes)?|day|frac(?:tion)?|pct|percent|o[ck]tas?|tenths|ly|cal|ft|du|[cdfhks]){1,12}",
    re.I,
)
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]")

_PROVIDERS: tuple[tuple[tuple[str, ...], Mapping[str, tuple[str, str | None]]], ...] = (
    (
        ("stn", "yyyymmdd"),  # KNMI
        {
            "q": ("global_radiation", "J cm-2"),
            "tx": ("tmax", "0.1 degC"),
            "tn": ("tmin", "0.1 degC"),
            "rh": ("precip", "0.1 mm"),
            "sq": ("sunshine", "0.1 h"),
            "ng": ("cloud", "oktas"),
            "ug": ("relative_humidity", "%"),
        },
    ),
    (
        ("stations_id", "mess_datum"),  # DWD
        {
            "fg_strahl": ("global_radiation", "J cm-2"),
            "fd_strahl": ("diffuse_radiation", "J cm-2"),
            "sd_strahl": ("sunshine", "h"),
            "sdk": ("sunshine", "h"),
            "txk": ("tmax", "degC"),
            "tnk": ("tmin", "degC"),
            "rsk": ("precip", "mm"),
            "nm": ("cloud", "oktas"),
            "vpm": ("vapour_pressure", "hPa"),
            "pm": ("pressure", "hPa"),
        },
    ),
)
"""Headers that mark a provider's layout, and what its short names mean there."""

_CODES = {  # MeteoSwiss
    "gre000d0": ("global_radiation", "W m-2"),
    "ods000d0": ("diffuse_radiation", "W m-2"),
    "tre200dx": ("tmax", "degC"),
    "tre200dn": ("tmin", "degC"),
    "rre150d0": ("precip", "mm"),
    "sre000d0": ("sunshine", "min"),
    "nto000d0": ("cloud", "%"),
    "prestad0": ("pressure", "hPa"),
    "ure200d0": ("relative_humidity", "%"),
}


class Column(NamedTuple):
    position: int
    header: str
    name: str
    unit: str | None = None
    trace: float | None = None
    """The code for an amount too small to measure."""
    named: bool = False
    """The user chose it."""


def plain(text: str) -> str:
    """Lower case without accents, with one underscore between words."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "_", letters.lower()).strip("_")


def check_names(columns: Mapping[str, str]) -> None:
    for name in columns:
        if name not in (*KEYS, *QUANTITIES):
            raise GridradError(
                f"--column {name}: there is no such quantity. {suggest(name, (*QUANTITIES, *KEYS))}"
            )


def recognise(headers: Sequence[str], named: Mapping[str, str]) -> list[Column]:
    """The known columns. ``named`` gives headers by quantity, and overrides the usual names."""
    words = [plain(header) for header in headers]
    marks, provider = next((entry for entry in _PROVIDERS if set(entry[0]) <= set(words)), ((), {}))
    chosen = {}
    for quantity, wanted in named.items():
        for spelt in (headers, words, [plain(_split_unit(header)[0]) for header in headers]):
            if key := next((key for key in (wanted.strip(), plain(wanted)) if key and key in spelt), None):
                chosen[spelt.index(key)] = quantity
                break
    found = []
    for index, (header, word) in enumerate(zip(headers, words, strict=True)):
        name, unit = provider.get(word) or _CODES.get(word) or describe(header)
        if index in chosen:
            name, unit = chosen[index], unit or _suffix_unit(chosen[index], word)
        elif name in chosen.values() or (marks and word not in provider and name in QUANTITIES and not unit):
            continue
        if name:
            trace = -1 if "yyyymmdd" in marks and word in ("rh", "sq") else None
            found.append(Column(index, header, name, unit, trace, index in chosen))
    return found


def describe(header: str) -> tuple[str | None, str | None]:
    """The quantity and the unit that a header, or a title, gives."""
    label, unit = _split_unit(header)
    for part in dict.fromkeys((label, *label.split("/"))):
        if name := _known(plain(part)):
            return name, unit
    words = plain(label.replace("%", " percent ")).split("_")
    for cut in range(len(words) - 1, 0, -1):
        if name := _known("_".join(words[:cut])):
            if name in ("lat", "lon") and words[cut:] in (["deg"], ["dd"], ["n"], ["e"], ["degrees"]):
                return name, unit
            tail = re.split(r"[\s_]+", label.strip(), maxsplit=cut)[-1]
            if name in QUANTITIES and (suffix := _as_unit(name, tail)):
                return name, unit or suffix
    spoken = " ".join(words).replace("global solar", "global")
    if len(words) > 1 and not _NOT_A_VALUE.search(spoken):
        name = identify("", {"long_name": spoken}) or (
            "global_radiation" if _SOLAR.fullmatch(spoken) else None
        )
        if name in QUANTITIES and unit and fits(input_of(name), unit):
            return name, unit
    return None, unit


def _known(word: str) -> str | None:
    name = _NAMES.get(word) or (known_name(word) if word else None)
    return name if name in (*KEYS, *QUANTITIES, VALUE, INCOMPLETE) else None


def _split_unit(header: str) -> tuple[str, str | None]:
    text = re.sub(r"\b([kKM]) (?=[JWP])", r"\1", html.unescape(header).strip()).replace("m*m", "m2")
    if brackets := list(_BRACKETS.finditer(text)):
        return _BRACKETS.sub(" ", text).strip(), (brackets[-1][1] or brackets[-1][2] or "").strip() or None
    label, *unit = re.split(r",\s*|\s+in\s+(?=\S)|\s+/\s+(?=°|[A-Za-z]{1,3}\b)", text, maxsplit=1)
    return label, unit[0] if unit else None


def _as_unit(name: str, tail: str) -> str | None:
    """The unit that the end of a header spells, as in ``mj``, ``w_m2`` or ``mj_m2_day``."""
    divided = re.sub(r"(?<=[a-z])[_ ]?(c?m2)(?![a-z])", r"/\1", tail.lower())
    divided = re.sub(r"[_ ](d|day|s)$", r"/\1", divided)
    names = ("par", "par_photons") if name == "par" else (input_of(name),)
    spellings = (_SUFFIXES.get(tail.lower()), tail, divided)
    if tail.isdecimal() or not _UNIT_LIKE.fullmatch(tail):
        return None
    return next((unit for unit in spellings if unit and any(fits(each, unit) for each in names)), None)


def _suffix_unit(name: str, word: str) -> str | None:
    parts = word.split("_")
    tails = ("_".join(parts[cut:]) for cut in range(1, len(parts)) if name in QUANTITIES)
    return next((unit for tail in tails if (unit := _as_unit(name, tail))), None)
