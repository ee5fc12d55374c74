import re

import pytest

from support.report_records import measured
from support.survey_stores import record
from yarkocpp import InputError, analysis

HEADER = "pdes,full_name,A1,A2,A2_sigma,A3\n"


def chi_table(shared):
    """The rows of the paper's table of χ, as a name and ten numbers."""
    text = (shared / "paper" / "fenucci2024.tex").read_text()
    table = text[: text.index(r"\label{tab:chivalues}")].rpartition(r"\begin{tabular}")[2]
    rows = [re.sub(r"[$_{}\\]", "", line).split("&") for line in table.splitlines()]
    return [
        (name.strip(), [float(cell) for cell in cells])
        for name, *cells in rows
        if len(cells) == 10 and name[0].isdigit()
    ]


def pair_of(a2, sigma, a2_jpl, sigma_jpl):
    jpl = [{"pdes": "1", "A2": a2_jpl * 1e-14, "A2_sigma": sigma_jpl * 1e-14}]
    ours = [measured("1", a2=a2 * 1e-14, a2_sigma=sigma * 1e-14)]
    return analysis.compare_with_jpl(ours, jpl).common[0]


def test_the_papers_chi_table_is_reproduced_from_its_own_columns(shared):
    rows, disagreeing = chi_table(shared), []
    for name, (a2, sigma, _, a2_jpl, sigma_jpl, _, _, *printed) in rows:
        # The table cuts every number after two decimals, so each row allows a range.
        corners = [
            pair_of(abs(a2) + shift, sigma + more, abs(a2_jpl) + 0.01 - shift, sigma_jpl + more)
            for shift in (0, 0.01)
            for more in (0, 0.01)
        ]
        for key, value in zip(("epsilon_1", "epsilon_2", "chi"), printed, strict=True):
            allowed = [getattr(pair, key) for pair in corners]
            if not min(allowed) - 0.01 <= value <= max(allowed):
                disagreeing.append((name, key))
    assert len(rows) == 16
    # JPL's σ for 524522 is misprinted as 1.12: the S/N beside it, 51.8, needs 0.112.
    assert disagreeing == [("524522", "epsilon_2"), ("524522", "chi")]


def test_the_papers_table_agrees_with_jpls_catalogue(shared):
    records = analysis.read_results(shared / "paper" / "table_b1.csv")
    comparison = analysis.compare_with_jpl(records, shared / "data/catalogues/sbdb_a2.csv")
    assert [pair.name for pair in comparison.common if pair.chi > 2] == ["65717", "2003 AF23"]
    assert comparison.regression.slope == pytest.approx(1, abs=0.01)


def test_opposite_signs_disagree():
    pair = pair_of(-5, 3, 5, 4)
    assert (pair.epsilon_1, pair.epsilon_2, pair.chi) == pytest.approx((10 / 3, 2.5, 2))


def test_each_object_falls_in_one_group_under_any_of_its_names(tmp_path):
    path = tmp_path / "jpl.csv"
    path.write_text(
        HEADER + "1566,1566 Icarus (1949 MA),,-3e-15,7e-16,\n"
        "K09B00D,,5e-11,-1e-12,8e-14,\n"
        "433.0,,,1e-15,,\n"
        "5,,,1e-15,1e-15,\n"
        "6,,,,,\n"
    )
    ours = [measured("1949 MA"), measured("2009 BD"), record("433", "failed"), measured("6")]
    groups = analysis.compare_with_jpl(ours, path).groups()
    assert {group: [pair.name for pair in pairs] for group, pairs in groups.items()} == {
        "common": ["1949 MA"],
        "other_model": ["2009 BD"],
        "only_jpl": ["5", "433"],
        "only_ours": ["6"],
    }


def test_the_regression_leaves_out_fits_with_other_forces():
    ours = [measured(str(n), a2=-n * 1e-14) for n in range(1, 6)]
    jpl = [{"pdes": n, "A2": -2e-14 * n - 1e-15, "A2_sigma": 1e-15} for n in range(1, 5)]
    jpl.append({"pdes": 5, "A2": 1e-12, "A2_sigma": 1e-15, "A3": 1e-11})
    line = analysis.compare_with_jpl(ours, jpl).regression
    assert (line.slope, line.intercept * 1e15) == pytest.approx((2, 1), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,A2\n1,2\n", "header has pdes"),
        (HEADER + "1,,,big,1e-15,\n", "line 2: a2 is 'big'"),
        (HEADER + "1,,,1e-15,-1e-15,\n", "line 2: A2_sigma is negative"),
        (HEADER + "1,,,1e-15,1e-15,\n1,,,2e-15,1e-15,\n", "line 3: 1 is listed twice"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "jpl.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        analysis.compare_with_jpl([], tmp_path / "jpl.csv")
