"""Clock times, windows and durations, in the spellings of people, spreadsheets and Qt."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from typing import Any

from ...errors import InputError
from ..limits import MAX_HOURS, MAX_WINDOWS
from .values import fold, is_number, number

DAY_S = 86_400
UNIT_S = {"s": 1, "min": 60, "h": 3600}
Window = tuple[int, int]  # seconds since the day's midnight

_NOT_A_TIME = "is not a time. Write it like 14:30."
_DATE = re.compile(r"^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})(t|,? )", re.ASCII)
_ZONE = re.compile(r"(z| utc|[+-]\d\d(:?\d\d)?)$", re.ASCII)
_HALF_DAY = re.compile(r" ?(?:(?P<am>a\.? ?m?\.?|ق\.ظ|ص)|p\.? ?m?\.?|ب\.ظ|م)$")
_CLOCK = re.compile(
    r"(\d{1,3}) ?(?:[:h] ?([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(?:h|hrs|uhr))?|h|uhr)", re.ASCII
)
_DOTTED = re.compile(r"(0?[1-9]|[12]\d)\.(00|05|10|15|20|30|35|40|45|55)", re.ASCII)
_DURATION = re.compile(r"([\d.,]+) ?(s|secs?|seconds?|m|mins?\.?|minutes?|h|hrs?|hours?)", re.ASCII)
_WORDS = {"noon": "12:00", "midnight": "00:00"}
_SPREADSHEET_DATES = (20_000, 80_000)  # day numbers of the years 1954 to 2119


def clock(value: Any, unit: str | None = None) -> int:
    """Read a time of day as seconds. `unit` is that of bare numbers, if the heading gives one."""
    seconds = _native(value)
    if seconds is None:
        seconds = _bare(number(value), unit) if is_number(value) else _written(fold(value), unit)
    if not 0 <= seconds <= MAX_HOURS * 3600:
        raise InputError(_NOT_A_TIME)
    return round(seconds)


def _native(value: Any) -> float | None:
    for convert in ("toPyDateTime", "toPyTime"):
        if hasattr(value, convert):
            value = getattr(value, convert)()
    if isinstance(value, dt.timedelta):
        return value.total_seconds()
    if not isinstance(value, dt.datetime | dt.time):
        return None
    seconds = 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
    if isinstance(value, dt.datetime) and (value.year, value.month) == (1900, 1) and value.day == 1:
        return seconds + DAY_S  # how a spreadsheet keeps 25:00
    return seconds


def _written(written: str, unit: str | None) -> float:
    written = _WORDS.get(written, written)
    if _DATE.match(written):
        written = _ZONE.sub("", _DATE.sub("", written))
    if half := _HALF_DAY.search(written):
        rest = written[: half.start()].replace(".", ":", 1)
        seconds = _hours_minutes(rest if ":" in rest else f"{rest}:00")
        if seconds is None or seconds >= 13 * 3600:
            raise InputError(_NOT_A_TIME)
        return seconds % (DAY_S // 2) + (0 if half["am"] else DAY_S // 2)
    if unit is None and _DOTTED.fullmatch(written):
        written = written.replace(".", ":")
    elif unit is None and re.fullmatch(r"\d{4}|[01]\d{5}|2[0-3]\d{4}", written, re.ASCII):
        written = ":".join(re.findall("..", written))
    if (seconds := _hours_minutes(written)) is not None:
        return seconds
    try:
        bare = number(written.replace(",", "."), ".")
    except InputError:
        raise InputError(_NOT_A_TIME) from None
    return _bare(bare, unit)


def _hours_minutes(written: str) -> float | None:
    found = _CLOCK.fullmatch(written)
    if not found:
        return None
    hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups())
    return 3600 * hours + 60 * minutes + seconds


def _bare(value: float, unit: str | None) -> float:
    """A number with no colon: a spreadsheet's part of a day, an hour, or 0630 less its zero."""
    if unit:
        return value * UNIT_S[unit]
    whole = value.is_integer()
    if 0 <= value < 1 or (_SPREADSHEET_DATES[0] < value < _SPREADSHEET_DATES[1] and not whole):
        seconds = value % 1 * DAY_S
        minute = 60 * round(seconds / 60)
        return minute if abs(seconds - minute) < 5 else seconds  # 0.3333 is 08:00
    if whole and 1 <= value <= 24:
        return value * 3600
    if whole and 100 <= value < 4800 and value % 100 in (0, 15, 30, 45, 59):
        return value // 100 * 3600 + value % 100 * 60
    raise InputError(
        "could be hours, minutes or a clock time. Write it like 14:30, "
        "or end the heading in _h or _min."
    )


def window(opens: int, closes: int) -> Window:
    """A window that closes before it opens runs over midnight."""
    if closes + DAY_S < opens:
        raise InputError("is more than a day before the opening time. Correct one of them.")
    return opens, closes + DAY_S if closes < opens else closes


def windows(value: Any) -> list[Window]:
    """Read windows written like `08:00-12:00; 13:00-17:00`."""
    found = []
    for part in filter(str.strip, re.split(r"[;,|&/]| and ", fold(value))):
        ends = re.split(r"-| to | تا |\.\.", part)
        try:
            opens, closes = (clock(end) for end in ends)
            found.append(window(opens, closes))
        except ValueError:
            found = []
            break
    if not found:
        raise InputError("is not a list of windows. Write it like 08:00-12:00; 13:00-17:00.")
    if len(found) > MAX_WINDOWS:
        raise InputError(f"has {len(found)} windows. Keep to {MAX_WINDOWS}.")
    return found


def merged(spans: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    """The same hours, in order and with no overlap."""
    result: list[tuple[float, float]] = []
    for opens, closes in sorted(spans):
        if result and opens <= result[-1][1]:
            result[-1] = result[-1][0], max(closes, result[-1][1])
        else:
            result.append((opens, closes))
    return tuple(result)


def minutes(value: Any, mark: str | None = None, unit: str | None = None) -> float:
    """Read a duration: a number of minutes (or of the heading's `unit`), `1:30`, `1h30`, `90 s`."""
    seconds = _native(value)
    if seconds is None:
        written = fold(value)
        if found := _DURATION.fullmatch(written):
            seconds = number(found[1], mark) * {"s": 1, "m": 60, "h": 3600}[found[2][0]]
        elif (seconds := _hours_minutes(re.sub(r" ?(m|min)$", "", written))) is None:
            seconds = number(value, mark) * UNIT_S[unit or "min"]
    if seconds < 0:
        raise InputError("is negative. Write 0 or more.")
    if seconds > MAX_HOURS * 3600:
        raise InputError(f"is over {MAX_HOURS} hours. Write it in minutes, or leave it empty.")
    return seconds / 60


def clock_text(seconds: float, short: bool = False) -> str:
    """`HH:MM:SS`, which may pass 24:00. `short` leaves out seconds that are zero."""
    whole = round(seconds)
    written = f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"
    return written.removesuffix(":00") if short else written
