"""The built-in albedo fractions, and a made-up Granvik grid."""

import gzip
import itertools

import pytest

import yarkocpp as yk
from yarkocpp.datafiles import built_in_table
from yarkocpp.physical.albedo import albedo_fractions


def grid_lines():
    """Twelve cells. Bright bodies all come from one region, which turns with the cell."""
    cells = itertools.product((1.05, 1.15, 2.55), (0.22, 0.62), (2, 6))
    for (index, cell), step in itertools.product(enumerate(cells), range(40)):
        shares = [float(k == index % 7) for k in range(7)] if step < 20 else [0.5, *[0] * 5, 0.5]
        numbers = (*cell, 15.125 + step / 4, 1.946e-8, 0, *shares, *[0] * 13)
        yield " ".join(f"{number:.5E}" for number in numbers) + "\n"


GRID = "".join(grid_lines())


@pytest.fixture
def fractions(tmp_path):
    def look_up(content, *place, model="corrected"):
        path = tmp_path / f"gmb_model_{len(list(tmp_path.iterdir()))}.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return albedo_fractions(*place, yk.Settings(granvik_grid=path, thermal_model=model))

    return look_up


def test_the_boxes_cover_every_orbit_once():
    edges = {"a": (0.5, 1.4, 2, 2.2, 2.4, 2.7, 2.9), "e": (0, 0.4), "i": (0, 16), "H": (0, 23, 24)}
    for values in itertools.product(*edges.values()):
        place = dict(zip(edges, values, strict=True))
        (box,) = [
            box
            for box in built_in_table("population")["box"]
            if all(box[key][0] <= place[key] < box[key][1] for key in place.keys() & box.keys())
        ]
        assert list(albedo_fractions(*values, yk.Settings())) == box["paper"]


def test_the_grid_gives_the_nearest_cell(fractions):
    assert fractions(GRID, 1.09, 0.3, 3.9, 17) == (0.120, 0.558)
    assert fractions(GRID, 1.11, 0.3, 3.9, 17) == (0.144, 0.782)
    assert fractions(GRID, 1.09, 0.3, 50, 3) == (0.294, 0.557)
    assert fractions(GRID, 1.09, 0.3, 3.9, 30) == pytest.approx((0.56, 0.279))


def test_the_paper_pairs_the_regions_otherwise(fractions):
    assert fractions(GRID, 1.15, 0.22, 2, 17, model="paper") == (0.501, 0.452)


def test_headers_blank_lines_and_line_ends_change_nothing(fractions):
    for text in (
        "\ufeff" + GRID,
        "! a e i\n!\n\n" + GRID.replace("\n", "\r\n") + "\r\n",
        GRID[:-1],
    ):
        assert fractions(text, 2.55, 0.62, 6, 17) == (0.144, 0.782)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("a,e,i,H\n1,2,3,4\n", "line 1: expected a row"),
        (gzip.compress(GRID.encode(), mtime=0), "uncompressed"),
        (GRID[:-2000], "cut short"),
        (GRID.replace("1.00000E+00", "2.00000E+00"), "line 1: columns 7 to 13"),
        (GRID.replace("1.53750E+01", "nan"), "line 2: expected a row"),
    ],
    ids=range(6),
)
def test_a_bad_grid_is_refused(fractions, content, message):
    with pytest.raises(yk.InputError, match=message):
        fractions(content, 1, 0.2, 2, 10)


def test_the_grid_reaches_the_result(tmp_path):
    path = tmp_path / "gmb_model.dat"
    with pytest.raises(yk.InputError, match="gmb_model"):
        yk.max_drift(1.15, 0.62, 2, 17, granvik_grid=path)
    path.write_text(GRID)
    all_dark = yk.max_drift(1.15, 0.62, 2, (17, 0), granvik_grid=path)
    assert all_dark.diameter_p50 == pytest.approx(1.329e6 * 10**-3.4 / 0.05**0.5, rel=0.005)
    assert "Granvik" in all_dark.inputs["diameter"]["source"]
