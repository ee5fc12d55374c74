import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, synthetic
from yarkocpp.detection.tracklets import isolated_tracklets

YEAR = 366
MAIN = [(55_000 + day, "G96") for day in (0, 30, 60)]


def isolated(nights, radar=None, **settings):
    mjd, station = zip(*sorted(nights), strict=True)
    astrometry = made_up.prepared(made_up.optical(len(mjd), mjd=mjd, station=station), radar)
    found = isolated_tracklets(astrometry, astrometry.usable, yk.Settings(**settings))
    return [(tracklet.station, len(tracklet.rows)) for tracklet in found]


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ([(55_000 - 5 * YEAR, "675")], [("675", 1)]),
        ([(55_060 + 5 * YEAR, "675")], [("675", 1)]),
        ([(55_000 - 5 * YEAR + 10, "675")], []),
        ([(45_000, "675"), (45_014, "675")], [("675", 2)]),
        ([(45_000, "675"), (45_016, "675")], []),
        ([(45_000, "675"), (45_001, "413")], []),
        ([(40_000, "675"), (45_000, "413")], [("675", 1), ("413", 1)]),
        ([(44_000, "675"), (45_000, "675")], []),
    ],
    ids=["first", "last", "near", "short", "long", "two stations", "two", "neighbours"],
)
def test_what_counts_as_isolated(extra, expected):
    assert isolated(MAIN + extra) == expected


def test_radar_is_a_neighbour():
    assert isolated([*MAIN, (45_000, "675")], made_up.radar(mjd=45_500)) == []


def test_the_length_and_the_gap_are_settings():
    assert isolated([*MAIN, (45_000, "675"), (45_016, "675")], tracklet_days=20) == [("675", 2)]
    assert isolated([*MAIN, (54_000, "675")], isolation_years=2) == [("675", 1)]


def with_a_precovery(station="675", name="2020 XX"):
    """Two apparitions, too few to show the drift, and one old tracklet that does."""
    truth = synthetic.nea(a2=-4e-13)
    recent = synthetic.observed(truth, synthetic.tracklets(synthetic.NIGHTS[10:]), name=name)
    return synthetic.joined(
        recent, synthetic.observed(truth, synthetic.tracklets([51_444], station))
    )


def detect(observations, **settings):
    return yk.detect(observations, yk.Physical(diameter=30), draws=20_000, **settings)


def test_a_signal_that_needs_one_old_tracklet_is_not_accepted():
    observations = with_a_precovery()
    result = detect(observations)
    assert result.verdict == "tracklet_dependent"
    assert result.snr > 3 > result.snr_without_isolated
    (listed,) = result.to_dict()["isolated_tracklets"]
    assert (listed["first"][:10], listed["n_observations"]) == ("1999-09-23", 3)

    rest = yk.Observations("2020 XX", observations.optical[3:], observations.radar)
    assert result.snr_without_isolated == pytest.approx(yk.fit(rest, "A2").drift()["snr"], abs=0.01)
    assert detect(observations, isolation_years=7).verdict == "accepted"


@pytest.mark.parametrize(
    "mistyped_mjd", [52_500, 51_450, 45_000], ids=["between", "beside", "before"]
)
def test_a_rejected_record_is_no_neighbour_and_does_not_lengthen_the_arc(mistyped_mjd):
    observations = with_a_precovery()
    stray = observations.optical[-1:].copy()
    stray["mjd"] = mistyped_mjd
    clean = detect(observations)
    result = detect(synthetic.joined(observations, yk.Observations("", stray, made_up.radar(0))))
    assert (result.verdict, result.n_optical_rejected) == ("tracklet_dependent", 1)
    assert result.arc_years == clean.arc_years
    assert result.tests[1].threshold == pytest.approx(clean.tests[1].threshold, rel=1e-3)
    assert result.snr_without_isolated == pytest.approx(clean.snr_without_isolated, abs=0.02)


def test_the_reason_says_when_the_signal_rests_on_a_trusted_tracklet():
    result = detect(with_a_precovery("F51"))
    assert "rests on the trusted tracklet of 1999-09-23 from F51" in result.reason
    rows = np.r_[synthetic.tracklets([47_000], "F51"), synthetic.tracklets(synthetic.NIGHTS)]
    spare = detect(synthetic.observed(synthetic.nea(a2=-4e-13), rows))
    assert [tracklet.trusted for tracklet in spare.isolated_tracklets] == [True]
    assert spare.reason.endswith("needs no isolated tracklet.")


def test_a_signal_that_survives_without_it_is_accepted():
    rows = np.concatenate(
        [synthetic.tracklets([47_000], "675"), synthetic.tracklets(synthetic.NIGHTS)]
    )
    result = detect(synthetic.observed(synthetic.nea(a2=-4e-13), rows))
    assert result.verdict == "accepted"
    assert result.snr_without_isolated > 3


@pytest.mark.parametrize(
    ("station", "name", "trusted"),
    [
        ("F51", "2020 XX", True),
        ("675", "152563", True),
        ("568", "2009 OS5", True),
        ("675", "2009 OS5", False),
        ("568", "2020 XX", False),
    ],
)
def test_the_paper_s_trusted_tracklets(station, name, trusted):
    result = detect(with_a_precovery(station, name))
    assert [tracklet.trusted for tracklet in result.isolated_tracklets] == [trusted]
    assert result.verdict == ("accepted" if trusted else "tracklet_dependent")


@pytest.mark.parametrize(
    ("row", "trusted"),
    [("46,", True), (",K20X00X", True), ("046,2020XX", True), ("046,433", False), ("675,", False)],
)
def test_users_add_their_own_by_station_object_or_both(tmp_path, row, trusted):
    table = tmp_path / "trusted.csv"
    table.write_text(f"station,object\n{row}\n")
    result = detect(with_a_precovery("046"), trusted_tracklets=table)
    assert [tracklet.trusted for tracklet in result.isolated_tracklets] == [trusted]


def test_a_rule_that_would_trust_everything_is_refused(tmp_path):
    table = tmp_path / "trusted.csv"
    table.write_text("station,object,reason\n,,all of them\n")
    with pytest.raises(yk.InputError, match=r"trusted\.csv, line 2"):
        detect(with_a_precovery(), trusted_tracklets=table)
