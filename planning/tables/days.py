"""Visit days. They are labels: no calendar is assumed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from ...errors import InputError
from ..limits import MAX_DAYS
from .values import fold

DAILY, EITHER = "daily", "either"
EVEN_ODD = ("even", "odd")
WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
Choices = tuple[frozenset[str], ...]  # the customer is visited on all the days of one of these

_SPELLINGS = {
    DAILY: "all both everyday alldays روزانه هرروز همهروزه یومی یومیا",
    EITHER: "any anyday",
    "even": "evens زوج زوجی",
    "odd": "odds فرد فردی",
    "mon": "mo monday mondays دوشنبه",
    "tue": "tu tues tuesday tuesdays سهشنبه",
    "wed": "we weds wednesday wednesdays چهارشنبه",
    "thu": "th thur thurs thursday thursdays پنجشنبه",
    "fri": "fr friday fridays جمعه",
    "sat": "sa saturday saturdays شنبه",
    "sun": "su sunday sundays یکشنبه",
}
_LABELS = {word: label for label, words in _SPELLINGS.items() for word in (label, *words.split())}
_TWO_WORDS = re.compile(r"\b(every|any|all|هر|همه|یک|دو|سه|چهار|پنج) (?=day|روز|شنبه)")
_FILLER = {"day", "days", "and", "و", "روزهای", "روز"}


def day_label(value: Any, declared: Sequence[str] = ()) -> str:
    """Read one day's label. Labels other than the usual ones must be `declared`."""
    words = _words(fold(value))
    if fold(value) in declared:
        return fold(value)
    if len(words) != 1:
        raise InputError("is not one day. Write one label, such as even or mon.")
    return _label(words[0], declared)


def day_choices(value: Any, declared: Sequence[str] = ()) -> Choices:
    """Read `even`, `mon,thu`, `mon-fri` or `mon,thu | tue,fri`."""
    choices = []
    for part in re.split(r"\|| or | یا ", fold(value)):
        labels = [label for word in _words(part) for label in _range(word, declared)]
        if not labels:
            raise InputError("lacks a day. Write it like mon,thu | tue,fri.")
        if len(set(labels)) < len(labels):
            raise InputError("names a day twice. For two visits on one day, use two rows.")
        choices.append(frozenset(labels))
    named = set().union(*choices)
    if named & {DAILY, EITHER} and len(named) > 1:
        raise InputError("mixes daily or either with other days. Keep one or the other.")
    return tuple(dict.fromkeys(choices))


def working_days(listed: str | Sequence[str]) -> tuple[str, ...]:
    """Read the user's own list of working days, in which any word is a label."""
    words = _words(fold(listed if isinstance(listed, str) else ",".join(map(str, listed))))
    own = [word for word in words if word not in _LABELS and not _weekday_range(word)]
    days = tuple(dict.fromkeys(label for word in words for label in _range(word, own)))
    if not 0 < len(days) <= MAX_DAYS or (len(days) > 1 and DAILY in days) or EITHER in days:
        raise InputError(f'Days "{listed}": list 1 to {MAX_DAYS} working days, like mon-sat.')
    return days


def family(label: str) -> str:
    """Which way of naming days a label belongs to. A job keeps to one."""
    return "even and odd" if label in EVEN_ODD else "weekday" if label in WEEK else "numbered"


def days_named(choices: Iterable[Choices]) -> tuple[str, ...]:
    """The working days that the customers imply, in order."""
    named = {label for own in choices for choice in own for label in choice}
    days = named - {DAILY, EITHER}
    if days & set(EVEN_ODD) or (EITHER in named and not days):
        days |= set(EVEN_ODD)
    usual = [label for label in EVEN_ODD + WEEK if label in days]
    return tuple(usual + sorted(days - set(usual), key=int)) or (DAILY,)


def patterns(choices: Choices, days: Sequence[str]) -> tuple[tuple[int, ...], ...]:
    """Each choice as indices into `days`."""
    if DAILY in choices[0]:
        return (tuple(range(len(days))),)
    if EITHER in choices[0]:
        return tuple((day,) for day in range(len(days)))
    return tuple(tuple(sorted(map(days.index, choice))) for choice in choices)


def _words(written: str) -> list[str]:
    written = re.sub(r" ?- ?| to | تا ", "-", _TWO_WORDS.sub(r"\1", written))
    words = (word.rstrip(".") for word in re.split(r"[,;/+& ]", written))
    return [word for word in words if word and word not in _FILLER]


def _weekday_range(word: str) -> list[str]:
    ends = [_LABELS.get(end) for end in ("mon-fri" if word == "weekdays" else word).split("-")]
    if len(ends) != 2 or not set(ends) <= set(WEEK):
        return []
    first, last = (WEEK.index(str(end)) for end in ends)
    return [WEEK[(first + step) % 7] for step in range((last - first) % 7 + 1)]


def _range(word: str, declared: Sequence[str]) -> list[str]:
    return [_label(day, declared) for day in _weekday_range(word) or [word]]


def _label(word: str, declared: Sequence[str]) -> str:
    label = word if word in declared else _LABELS.get(word)
    if label is None and re.fullmatch(r"\d\d?", word, re.ASCII) and 0 < int(word) <= MAX_DAYS:
        label = str(int(word))
    if label is None:
        raise InputError(
            "is not a known day. Write even, odd, daily, either or weekdays like mon,thu; "
            "or list your own labels in the days option."
        )
    return label
