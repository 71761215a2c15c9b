"""The units that files are written in, and how each becomes ours."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

Quantity = Literal[
    "length", "cycles", "strain", "wavelength", "force", "stress", "temperature", "time", "other"
]


class Unit(NamedTuple):
    name: str
    scale: float = 1
    zero: float = 0  # what it reads where ours reads 0

    def convert(self, value: float) -> float:
        """Rounded to what a float can tell, so that 1.1 kilocycles is 1100 and no more."""
        if self.scale == 1 and not self.zero:
            return value
        return float(f"{(value - self.zero) * self.scale:.15g}")


_LBF_N, _PSI_MPA = 4.4482216152605, 4.4482216152605 / 25.4**2
_METER = "met(?:er|re)s?"
# Each pattern is matched in lower case, with no spaces, and with u for µ. Ours comes first.
_SPELLINGS: dict[Quantity, dict[Unit, str]] = {
    "length": {
        Unit("mm"): f"mm|milli{_METER}",
        Unit("cm", 10): f"cm|centi{_METER}",
        Unit("m", 1000): f"m|{_METER}",
        Unit("µm", 0.001): f"um|microns?|micro{_METER}",
        Unit("in", 25.4): r'in\.?|inch(?:es)?|"',
        Unit("mil", 0.0254): "mils?|thou",
    },
    "cycles": {
        Unit("cycles"): r"cycles?|cyc\.?|counts?|n|no\.?|#|1|zyklen",
        Unit("kilocycles", 1e3): r"k|k(?:ilo)?-?cyc(?:les?)?|(?:in)?thousands?(?:ofcycles)?"
        r"|[x×*]?(?:1[,.']?000|10\^3|1e\+?0?3)(?:cycles)?",
        Unit("megacycles", 1e6): r"m(?:ega)?-?cyc(?:les?)?|(?:in)?millions?(?:ofcycles)?"
        r"|[x×*]?(?:10\^6|1e\+?0?6)(?:cycles)?",
        Unit("segments", 0.5): "segments?|segmente",  # as MTS counts half cycles
    },
    "strain": {
        Unit("microstrain"): "u[eεɛ]|(?:u|micro)-?(?:strains?|eps)|um/m|uin/in",
        Unit("mm/m", 1e3): "mm/m|m[εɛ]|millistrains?|‰",
        Unit("%", 1e4): "%|percent",
        Unit("m/m", 1e6): "m/m|mm/mm|in/in|strain|[εɛ]",
    },
    "wavelength": {Unit("nm"): f"nm|nano{_METER}"},
    "force": {
        Unit("N"): "n|newtons?",
        Unit("kN", 1e3): "kn",
        Unit("lbf", _LBF_N): "lbf?|lbs",
        Unit("kip", 1e3 * _LBF_N): "kips?",
    },
    "stress": {
        Unit("MPa"): r"mpa|n/mm\^?2",
        Unit("kPa", 1e-3): "kpa",
        Unit("Pa", 1e-6): "pa",
        Unit("bar", 0.1): "bar",
        Unit("psi", _PSI_MPA): "psi",
        Unit("ksi", 1e3 * _PSI_MPA): "ksi",
    },
    "temperature": {
        Unit("°C"): "(?:°|o|deg(?:rees?)?_?)?c|celsius",
        Unit("°F", 5 / 9, 32): "(?:°|o|deg(?:rees?)?_?)?f|fahrenheit",
        Unit("K", 1, 273.15): "k|kelvin",
    },
    "time": {
        Unit("s"): "s|secs?|seconds?",
        Unit("ms", 1e-3): "ms|msec|milliseconds?",
        Unit("min", 60): "min|minutes?",
        Unit("h", 3600): "h|hrs?|hours?",
        Unit("d", 86_400): "d|days?",
    },
    "other": {Unit(""): "[mu]?v(?:/v)?|volts?|ma|k?hz|ohms?|g|pm|ft|px|pixels?|unitless"},
}
_LONGEST = 40
_POWERS = {ord(raised): f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}


@lru_cache(maxsize=1024)
def unit_of(text: str, quantity: Quantity) -> Unit | None:
    """None unless the text, bare or in brackets, names a unit of this quantity."""
    plain = unicodedata.normalize("NFKC", text[:_LONGEST].translate(_POWERS)).casefold()
    plain = re.sub(r"[\s()\[\]]", "", plain).replace("μ", "u")
    found = (unit for unit, form in _SPELLINGS[quantity].items() if re.fullmatch(form, plain))
    return next(found, None)


def is_unit(text: str) -> bool:
    return any(unit_of(text, quantity) is not None for quantity in _SPELLINGS)


def own_unit(quantity: Quantity) -> Unit:
    return next(iter(_SPELLINGS[quantity]))


def listed_units(quantity: Quantity) -> str:
    return ", ".join(unit.name for unit in _SPELLINGS[quantity])
