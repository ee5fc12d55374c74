"""What follows from a declaration, and what the first release fixed for good."""

import copy
from typing import Annotated, Literal, NotRequired, TypedDict

import astropy.units as u

from support.survey_stores import record
from yarkocpp.declarations import About, as_table, columns_of, fill_in
from yarkocpp.detection.record import VERDICTS, Quantities
from yarkocpp.survey.columns import Tabulated
from yarkocpp.survey.funnel import funnel

QUANTITIES = """a2 a2_sigma snr dadt dadt_sigma y_max sigma_a arc_years H H_scatter rms_6d rms_7d
snr_without_isolated n_optical n_optical_rejected n_optical_rejected_6d n_optical_old n_radar
n_radar_rejected n_radar_rejected_6d n_deleted n_duplicates n_left_out diameter_p15 diameter_p50
diameter_p85 diameter_modelled period taxonomy simulated"""
DIAGNOSIS = """explanation false_alarm_probability most_influential most_influential_kind
most_influential_snr spin explanation_reason"""


class Part(TypedDict):
    push: Annotated[float, About("A push. Not in the column", "au/d²")]
    grade: Literal["good", "poor"]
    causes: list[str]


class Whole(TypedDict):
    name: str
    count: int | None
    part: Annotated[Part | None, About(columns={"part_push": "push", "grade": "grade"})]
    parts: list[Part]
    seen: bool
    extra: NotRequired[list[int]]


def starts_with(columns, names):
    return [column.name for column in columns][: len(names.split())] == names.split()


def test_released_columns_keep_their_places():
    exported = f"name verdict accepted {QUANTITIES} reason"
    assert starts_with(columns_of(Quantities), f"name verdict reason {QUANTITIES}")
    assert starts_with(Tabulated([record("1")]).columns, exported)
    assert starts_with(Tabulated([record("1", diagnosis=None)]).columns, f"{exported} {DIAGNOSIS}")


def test_the_funnel_has_a_stage_for_each_verdict():
    assert tuple(stage["verdict"] for stage in funnel([])[1:]) == VERDICTS[:-1]


def test_a_nested_record_gives_the_columns_that_it_names():
    rows = [{"name": "a", "part": {"push": 2.0, "grade": "good"}}, {"name": "b", "part": None}]
    table = as_table(rows, columns_of(Whole))
    assert table.colnames == ["name", "count", "part_push", "grade", "seen"]
    assert (table["part_push"].tolist(), table["grade"].tolist()) == ([2.0, None], ["good", None])
    assert (table["part_push"].unit, table["part_push"].description) == (u.au / u.d**2, "A push")


def test_an_older_record_gets_blanks_at_every_depth_and_is_itself_left_alone():
    assert fill_in({}, Whole) == {"count": None, "part": None, "parts": [], "seen": False}
    old = {"count": 3, "part": {"push": 1.0}, "parts": [{"push": 2.0}], "unknown": 1}
    kept = copy.deepcopy(old)
    assert fill_in(old, Whole) == {
        "count": 3,
        "part": {"push": 1.0, "causes": []},
        "parts": [{"push": 2.0, "causes": []}],
        "unknown": 1,
        "seen": False,
    }
    assert old == kept
