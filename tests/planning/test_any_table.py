"""Whatever the cells hold, a job is refused by name or is sound enough for the kernels."""

from hypothesis import given, settings
from hypothesis import strategies as st
from small_jobs import job_options

from milkrun.algorithms.checks import check_problem
from milkrun.algorithms.solution import Route, Solution
from milkrun.errors import InputError
from milkrun.planning.job import prepare
from milkrun.planning.options import split_options
from milkrun.planning.report import build_plan
from milkrun.planning.tables.schema import FIELDS

TABLES = {
    "customers": "id,x,y,demand,demand_milk \n a,1,0,5,1 \n b,2,3,7,2",
    "depots": "id,x,y \n D,0,0",
    "vehicles": "id,capacity,break_min,break_to \n t,100,10,12:00",
    "products": "id,weight \n milk,2",
    "traffic": "from,factor \n 07:00,0.5",
}
NUMBERS = [0, 1, 2, -1, 0.25, 1e-9, 9999, 1e12, 1e300, float("nan"), float("inf")]
WORDS = ["", "x", "D", "yes", "odd", "either", "0:00", "9:00", "23:59", "160:00", "22:00-2:00"]
CHANGES = st.sampled_from([(table, field) for table in TABLES for field in FIELDS[table]])


@settings(max_examples=250)
@given(st.dictionaries(CHANGES, st.sampled_from(NUMBERS + WORDS), min_size=1, max_size=3))
def test_any_cells_give_a_sound_job_or_an_input_error(changes):
    options = job_options(**TABLES)
    for (table, field), cell in changes.items():
        options[table][field] = cell
    try:
        job = prepare(split_options(options)[0])
    except InputError:
        return
    check_problem(job.problem)
    result = build_plan(job, Solution((Route(0, 0, 0, (0,)),)))
    assert "b" in set(result.unserved["customer"])
    assert all(result.unserved["detail"] != "")
