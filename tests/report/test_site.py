import csv
import json
import re
from urllib.parse import urlsplit

import pytest

from support.mock_services import changed, services  # noqa: F401
from support.report_records import HOSTILE_NAMES
from support.survey_stores import record, store_run
from yarkocpp import analysis
from yarkocpp.report.vocabulary import file_stem
from yarkocpp.survey.export import write_table

PAPER_HEADER = "name,A2_au_d2,A2_sigma_au_d2,dadt_au_My,dadt_sigma_au_My,Y_M_au_My,accepted\n"
PAPER_ROWS = """\
7,1e-14,1e-15,4e-4,4e-5,1e-3,1
8,1e-13,1e-15,4e-3,4e-5,1e-3,0
9,1e-14,1e-15,4e-4,4e-5,1e-3,0
"""


def test_every_link_of_every_page_leads_to_a_file_of_the_site(site):
    pages = list(site.rglob("*.html"))
    assert len(pages) == 3 + 9
    for page in pages:
        for link in set(re.findall(r'(?:src|href)="([^"]*)"', page.read_text())) - {"data:,"}:
            target = (page.parent / (urlsplit(link).path or page.name)).resolve()
            assert target.is_file() and target.is_relative_to(site.resolve()), (page, link)


def test_every_object_has_its_whole_record_inside_the_site(site, survey):
    for one in analysis.read_results(survey):
        assert json.loads((site / "objects" / f"{file_stem(one['name'])}.json").read_text()) == one
    assert [path.name for path in site.parent.iterdir()] == ["site"]


def test_every_page_says_that_the_data_are_simulated(site):
    assert all("Simulated data." in page.read_text() for page in site.rglob("*.html"))


def test_the_figures_come_as_png_and_as_pdf_with_embedded_fonts(site):
    for name in ("rms", "snr", "taxonomy", "drift_diameter", "period_diameter", "jpl"):
        assert (site / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert b"/FontFile2" in (site / "figures" / f"{name}.pdf").read_bytes()


def test_the_front_page_says_what_changed(site):
    section = re.search(r'(?s)id="changes">.*?</section>', (site / "index.html").read_text())[0]
    text = " ".join(re.sub("<[^>]+>", " ", section).split())
    assert "Changed verdict: 1 (1685) Not significant → Accepted" in text
    assert re.search(r"earlier σ: 1 \(99942\) .* by 3.6σ", text)
    assert "New in the catalogue: 1 2025 AA" in text
    assert "Gone from the catalogue: 1 (777)" in text


def test_a_spreadsheet_finds_no_formula_in_the_comparison(site):
    rows = list(csv.DictReader((site / "downloads" / "jpl.csv").read_text().splitlines()))
    assert "'=1+1" in [row["name"] for row in rows if row["group"] == "only_ours"]


@pytest.mark.parametrize("name", ["catalogue.csv", "catalogue.ecsv", "catalogue.json"])
def test_a_download_gives_the_statistics_of_its_site(site, name):
    records = analysis.read_results(site / "downloads" / name)
    assert set(HOSTILE_NAMES) <= {one["name"] for one in records}
    published = json.loads((site / "statistics.json").read_text())
    assert analysis.statistics(records).items() <= published.items()


def test_the_papers_table_gets_verdicts_and_no_invented_funnel(cli, tmp_path):
    (tmp_path / "b1.csv").write_text(PAPER_HEADER + PAPER_ROWS)
    status, out, _ = cli("report", tmp_path / "b1.csv", "--out", tmp_path / "site", "--json")
    summary = json.loads(out)
    assert status == 0
    assert summary == json.loads((tmp_path / "site" / "statistics.json").read_text())
    assert summary["verdicts"] == {"accepted": 1, "too_large": 1, "tracklet_dependent": 1}
    assert [stage["count"] for stage in summary["funnel"]] == [3, 2, 1]
    assert "holds no residuals" in (tmp_path / "site/objects/8.html").read_text()


def test_an_empty_table_makes_an_empty_site(cli, tmp_path):
    write_table([], "csv", tmp_path / "none.csv")
    status, out, _ = cli("report", tmp_path / "none.csv", "--out", tmp_path / "site")
    assert (status, out.splitlines()[0]) == (0, "0 accepted of 0 objects")
    assert "Nothing to draw" in (tmp_path / "site" / "analysis.html").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "is neither a table"),
        (PAPER_HEADER + "7,x,1e-15,4e-4,4e-5,1e-3,1\n", "line 2: a2_au_d2 is 'x'"),
        (PAPER_HEADER + "7,1e-14,0,4e-4,4e-5,1e-3,1\n", "line 2: a2_sigma_au_d2 must be positive"),
        (PAPER_HEADER + PAPER_ROWS + PAPER_ROWS, "lists '7' 2 times"),
        ('[{"name": "7", "verdict": "accepted", "tests": 5}]', "the record of '7' is damaged"),
    ],
)
def test_a_bad_table_is_refused_and_builds_nothing(cli, tmp_path, text, message):
    (tmp_path / "table").write_text(text)
    status, _, error = cli("report", tmp_path / "table", "--out", tmp_path / "site")
    assert status == 2
    assert message in error
    assert [path.name for path in tmp_path.iterdir()] == ["table"]


def test_jpls_values_can_come_from_its_service(cli, tmp_path, services):  # noqa: F811
    table = {"count": 1, "fields": ["pdes", "A2", "A2_sigma"], "data": [["5", "1e-14", "1e-15"]]}
    services.fail("query", changed(lambda good: json.dumps(table).encode()))
    run = store_run(tmp_path / "run", [record("5", "failed")])
    status, out, _ = cli("report", run, "--out", tmp_path / "site", "--sbdb", "--json")
    assert (status, json.loads(out)["jpl"]["n_only_jpl"]) == (0, 1)
    assert analysis.fetch_jpl(offline=True)[0]["pdes"] == "5"


def test_an_unreachable_service_builds_nothing(cli, survey, tmp_path):
    assert cli("report", survey, "--out", tmp_path / "site", "--sbdb", "--offline")[0] == 3
    assert not (tmp_path / "site").exists()
