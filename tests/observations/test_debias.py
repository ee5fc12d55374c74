from pathlib import Path

import jpl_debias_2018
import numpy as np
import pytest

from support.made_up import optical, prepared
from yarkocpp.constants import ARCSEC
from yarkocpp.errors import InputError
from yarkocpp.observations.debias import catalogue_bias, healpix_pixel
from yarkocpp.observations.mapped_table import MappedTable

EROS = {"ra": 312.71825, "dec": -26.245611, "mjd": 51_702, "seconds": 0.372 * 86_400}


def test_the_bias_of_a_usno_a2_position_is_subtracted():
    result = prepared(optical(catalogue="c", **EROS))
    assert healpix_pixel(np.array([EROS["ra"]]), np.array([EROS["dec"]])) == 35_422
    assert result.bias[0] == pytest.approx([-0.136, -0.081], abs=5e-4)
    ra, dec = np.radians([EROS["ra"], EROS["dec"]])
    shift = (result.optical["ra"][0] - ra) * np.cos(dec), result.optical["dec"][0] - dec
    assert np.array(shift) / ARCSEC == pytest.approx([0.136, 0.081], abs=5e-4)


def test_proper_motion_counts_julian_years_from_j2000():
    ra, dec = np.full(2, EROS["ra"]), np.full(2, EROS["dec"])
    bias = catalogue_bias(np.array(["c", "c"]), ra, dec, np.array([0.0, 36_525.0]))
    assert bias == pytest.approx(np.array([[-0.136, -0.083], [-0.144, 0.471]]))


@pytest.mark.parametrize("catalogue", ["", " ", "?", "é", "C", "g", "l", "U", "V", "W", "Y"])
def test_unknown_and_uncorrected_catalogues_have_no_bias(catalogue):
    assert not prepared(optical(catalogue=catalogue, **EROS)).bias.any()


@pytest.mark.parametrize("weights", ["veres", "file", "ades"])
def test_occultations_are_never_debiased(weights):
    rows = optical(2, catalogue="c", station=["244", "000"], technique=["C", "E"], **EROS)
    assert not prepared(rows, weights=weights).bias.any()


def test_every_pixel_holds_its_own_centre():
    # Centres from Górski et al. (2005), eqs. 4 to 9.
    ra, z = [], []
    for ring in range(1, 256):
        size = min(ring, 256 - ring, 64)
        height = np.sign(128 - ring) * (1 - size**2 / (3 * 64**2))
        z += [height if size < 64 else (128 - ring) / 96] * (4 * size)
        ra += list(90 / size * (np.arange(4 * size) + (0.0 if size == 64 and ring % 2 else 0.5)))
    pixels = healpix_pixel(np.array(ra), np.degrees(np.arcsin(z)))
    assert np.array_equal(pixels, np.arange(49_152))


def test_poles_and_the_seam_are_inside_the_table():
    pixels = healpix_pixel(np.array([0.0, 359.999, 360.0, 0.0]), np.array([90.0, -90.0, 5.0, 5.0]))
    assert pixels[:2].tolist() == [0, 49_151]
    assert pixels[2] == pixels[3]


def test_mapped_lines_are_those_of_the_file_despite_its_one_long_line():
    lines = Path(jpl_debias_2018.bias_dat).read_bytes().splitlines()
    table = MappedTable(jpl_debias_2018.bias_dat, b"!")
    assert [table[row] for row in range(len(table))] == lines[-49_152:]


@pytest.mark.parametrize("content", [b"", b"! title\n", b"! title\n1.0 2.0\n1.0 2."])
def test_a_damaged_table_is_refused(tmp_path, content):
    (tmp_path / "table").write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        MappedTable(tmp_path / "table", b"!")
