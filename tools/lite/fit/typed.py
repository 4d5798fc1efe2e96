"""Read what is typed in a field. Where it could mean two things, say so instead."""

import re

from sspalt_lib.core.errors import DataError

_NUMBER = r"[-+]?(?:\d[\d.,]*|\.\d+)(?:e[-+]?\d+)?"
_WITH_UNIT = re.compile(rf"({_NUMBER})\s*([^\d\s].*)?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_KNOWN_VALUE = re.compile(rf"[\s,;]*([^=,;]+?)\s*=\s*({_NUMBER})(\s*ev\b)?[\s,;]*", re.IGNORECASE)
_DEGREES = {"c": "C", "celsius": "C", "k": "K", "kelvin": "K", "f": "F", "fahrenheit": "F"}


def number(text: str) -> float:
    """Read one number, with a point or a comma for its decimal mark."""
    value, unit = _with_unit(text)
    if unit:
        raise DataError(f"Leave out “{unit}”, and give the number in the unit of your file.")
    return value


def numbers(text: str) -> list[float]:
    """Read a list."""
    return [number(word) for word in _parted(text)]


def shares(text: str) -> list[float]:
    """Read a list of shares, each written as 0.1, 10% or B10."""
    found = []
    for word in _parted(re.sub(r"%,?", "% ", re.sub(r"\s+%", "%", text))):
        bare = word.upper().removeprefix("B").removesuffix("%")
        share = number(word) if bare == word.upper() else float(f"{number(bare) / 100:.12g}")
        if not 0 < share < 1:
            raise DataError(f"“{word}” is no share between 0 and 1. For a tenth, write 0.1 or 10%.")
        found.append(share)
    return found


def temperature(text: str, unit: str | None) -> float:
    """Read a temperature, which may carry its unit if that is the chosen one."""
    value, written = _with_unit(text)
    own = _DEGREES.get(re.sub(r"[°º\s]|deg(rees?)?", "", written.lower()) or (unit or "").lower())
    if not written or own == unit or (own and unit is None):
        return value
    if own is None:
        return number(text)
    raise DataError(f"This is in {own}, and the other temperatures are in {unit}. Convert it.")


def known_values(text: str) -> dict[str, float | str]:
    """Read names with their values. An energy stays text, as in "0.7eV"."""
    found: dict[str, float | str] = {}
    rest = text.replace("−", "-")
    while rest:
        if not (entry := _KNOWN_VALUE.match(rest)):
            raise DataError(f"“{rest}” is not a name, an equals sign and a number, as in shape=2.")
        name, value, rest = entry[1], number(entry[2].rstrip(",")), rest[entry.end() :]
        if name in found:
            raise DataError(f"“{name}” has two values.")
        found[name] = f"{value}eV" if entry[3] else value
    return found


def _with_unit(text: str) -> tuple[float, str]:
    if not (match := _WITH_UNIT.fullmatch(text.strip().replace("−", "-"))):
        raise DataError(f"“{text}” is not one number.")
    if _THOUSANDS.fullmatch(match[1]):
        raise DataError(f"Write “{match[1]}” without a comma, and any decimals after a point.")
    try:
        return float(match[1].replace(",", ".")), match[2] or ""
    except ValueError:
        raise DataError(f"“{text}” is not one number.") from None


def _parted(text: str) -> list[str]:
    words: list[str] = []
    for word in re.split(r"(?:[\s;]|,\s)+", text.strip(" ,;")):
        first, *others = parts = word.split(",")
        # A leading zero shows decimals or thousands, and so may a short tail.
        is_list = not (_THOUSANDS.fullmatch(word) or any(re.match(r"0\d", p) for p in others)) and (
            "." in word or len(others) > 1 or (first != "0" and len("".join(others)) > 3)
        )
        if others and not is_list and not (first == "0" or ";" in text):
            raise DataError(
                f"“{word}” could be one number or several. Put spaces between numbers, and any "
                "decimals after a point."
            )
        words += parts if is_list and ";" not in text else [word]
    return words
