"""Numbers, times and days: the right value, or our own error and nothing else."""

import contextlib
import datetime as dt
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from milkrun.errors import InputError
from milkrun.planning.tables import days, times, values


@pytest.mark.parametrize(
    ("cell", "mark", "expected"),
    [
        (" 12.5 ", None, 12.5),
        ("12,5", None, 12.5),
        ("0,125", None, 0.125),
        ("1,400", ".", 1400),
        ("1,400", ",", 1.4),
        ("1.400", ",", 1400),
        ("1.400", None, 1.4),
        ("1,400.5", None, 1400.5),
        ("1.400,5", None, 1400.5),
        ("1\u00a0400", None, 1400),
        ("1'400", None, 1400),
        ("1,234,567", None, 1234567),
        ("۱۴۰۰", None, 1400),
        ("٩٥٫٥٩", None, 95.59),
        ("۱٬۴۰۰", None, 1400),
        ("1.2E+3", None, 1200),
        ("\u22125", None, -5),
    ],
)
def test_numbers(cell, mark, expected):
    assert values.number(cell, mark) == expected


@pytest.mark.parametrize(
    "cell", ["1,400", "NaN", "inf", math.inf, math.nan, "1e400", 10**400, "1,2,3", "12 34", "1_0"]
)
def test_what_is_not_one_finite_number_is_refused(cell):
    with pytest.raises(InputError):
        values.number(cell)


@pytest.mark.parametrize(
    ("cell", "expected"), [("14,471", 14.471), ("35°53'06\"N", 35.885), ("8.5° W", -8.5)]
)
def test_degrees(cell, expected):
    assert values.degrees(cell) == pytest.approx(expected)


@pytest.mark.parametrize(
    "cell",
    [
        *("6:00", "06:00:00", "06h00", "6h", "6:00 AM", "6 a.m.", "0600", "06.00", "۰۶:۰۰", 600, 6),
        *(0.25, "0,25", 45000.25, "2024-03-01T06:00:00Z", "3/1/2024 6:00:00 AM"),
        *(dt.time(6), dt.datetime(1899, 12, 30, 6), dt.timedelta(hours=6)),
    ],
)
def test_six_in_the_morning(cell):
    assert times.clock(cell) == 6 * 3600


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("12:00 AM", "00:00:00"),
        ("12:30 pm", "12:30:00"),
        ("2:15 PM", "14:15:00"),
        ("25:30", "25:30:00"),
        (dt.datetime(1900, 1, 1, 1, 30), "25:30:00"),
        (0.3333, "08:00:00"),
    ],
)
def test_other_times(cell, expected):
    assert times.clock_text(times.clock(cell)) == expected


def test_qt_times():
    qt = pytest.importorskip("qgis.PyQt.QtCore")
    assert times.clock(qt.QTime(6, 30)) == 6.5 * 3600
    assert times.clock(qt.QDateTime(qt.QDate(2024, 3, 1), qt.QTime(14, 0))) == 14 * 3600
    assert values.is_blank(qt.QTime())


@pytest.mark.parametrize("cell", ["25:70", "13:00 PM", 480, 6.5, "2024-03-01", "soon", -1, "0675"])
def test_what_is_no_time_or_could_be_several_is_refused(cell):
    with pytest.raises(InputError):
        times.clock(cell)


def test_windows_may_run_over_midnight():
    assert times.windows("08:00-12:00; 22:00 \u2013 2:00") == [(28800, 43200), (79200, 93600)]


@pytest.mark.parametrize("cell", [90, "90 min", "1:30", "1h30", "1.5 h", dt.time(1, 30), "5400 s"])
def test_durations(cell):
    assert times.minutes(cell) == 90


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("EVEN", [{"even"}]),
        ("زوج", [{"even"}]),
        ("فرد", [{"odd"}]),
        ("روزانه", [{"daily"}]),
        ("Every day", [{"daily"}]),
        ("Monday, Thu", [{"mon", "thu"}]),
        ("sat-mon", [{"sat", "sun", "mon"}]),
        ("mon,thu | tue,fri", [{"mon", "thu"}, {"tue", "fri"}]),
        ("شنبه، سه\u200cشنبه و پنج شنبه", [{"sat", "tue", "thu"}]),
    ],
)
def test_days(cell, expected):
    assert list(days.day_choices(cell)) == expected


@pytest.mark.parametrize("cell", ["evn", "mon,mon", "daily,mon", "mon |"])
def test_bad_days(cell):
    with pytest.raises(InputError):
        days.day_choices(cell)


NEAR_MISSES = st.lists(
    st.sampled_from(
        [*"0123456789:.,;-|/ 'ehm°²۵٫", "am", "pm", "mon", "odd", "1e9", "nan", " to "]
    ),
    max_size=12,
).map("".join)
CELLS = st.text(max_size=20) | NEAR_MISSES | st.floats() | st.integers()


@settings(max_examples=600)
@given(CELLS)
def test_any_cell_gives_a_sound_value_or_an_input_error(cell):
    for parser in (values.number, values.degrees, times.clock, times.minutes):
        with contextlib.suppress(InputError):
            assert math.isfinite(parser(cell))
    with contextlib.suppress(InputError):
        assert all(0 <= opens <= closes for opens, closes in times.windows(cell))
    with contextlib.suppress(InputError):
        choices = days.day_choices(cell)
        assert all(days.patterns(choices, days.days_named([choices])))
    with contextlib.suppress(InputError):
        assert days.working_days(str(cell))
    with contextlib.suppress(InputError):
        assert values.flag(cell) in (True, False)


@given(st.integers(0, 48 * 3600))
def test_a_written_time_reads_back(seconds):
    assert times.clock(times.clock_text(seconds)) == seconds
