"""Times and values that were cut or rounded on their way to us."""

import datetime

import numpy as np
import pytest
from astropy.time import Time

import yarkocpp as yk
from support import made_up, synthetic
from support.astrometry_files import Record, ades_rows, delimited, parse
from yarkocpp.observations.formats.dates import iso_times
from yarkocpp.observations.formats.obs80_writer import format_obs80
from yarkocpp.observations.prepare import prepare

A2 = -5e-14
SCHEMES = ["veres", "file", "ades"]


@pytest.fixture(scope="module")
def exact():
    """Three apparitions, at times as irregular as real ones."""
    rows = synthetic.tracklets(synthetic.NIGHTS)
    rows["seconds"] += 0.0864 * np.random.default_rng(1).integers(0, 7000, len(rows)) + 20_736
    return synthetic.observed(synthetic.nea(a2=A2), rows)


def psv(observations, step=None, end=None, decimals=7, **fields):
    """With times cut to `step` seconds, and then to `end` characters."""
    rows = observations.optical.copy()
    if step:
        rows["seconds"] = rows["seconds"] // step * step
    return delimited(
        [
            {"provID": "2020 XX", "stn": "G96", "obsTime": time[:end], "rmsRA": "0.2", **fields}
            | {"rmsDec": "0.2", "ra": f"{ra:.{decimals}f}", "dec": f"{dec:.{decimals}f}"}
            for time, ra, dec in zip(iso_times(rows), rows["ra"], rows["dec"], strict=True)
        ]
    )


def notes(text, weights="veres"):
    return " ".join(prepare(parse(text), yk.Settings(weights=weights)).observations.notes)


def columns_blanked(text, first, last, filler):
    return "".join(
        line[: first - 1] + filler * (last - first + 1) + line[last:]
        for line in text.splitlines(keepends=True)[1:]
    )


LOSSES = {
    "no seconds": (lambda o: psv(o, end=16), "to the minute"),
    "seconds of zero": (lambda o: psv(o, 60), "to the minute"),
    "an MJD of three decimals": (lambda o: psv(o, 86.4), "to 0.001 day"),
    "80 columns, blank": (lambda o: columns_blanked(format_obs80(o), 30, 32, " "), "0.001 day"),
    "80 columns, zeros": (lambda o: columns_blanked(format_obs80(o), 30, 32, "0"), "0.001 day"),
    "degrees": (lambda o: psv(o, decimals=3), "rounded to as much as 3.6″"),
    "seconds of RA": (lambda o: columns_blanked(format_obs80(o), 42, 44, "0"), "positions are"),
}


@pytest.mark.parametrize("weights", SCHEMES)
@pytest.mark.parametrize("loss", LOSSES)
def test_a_loss_is_allowed_for_and_named(exact, loss, weights):
    write, cause = LOSSES[loss]
    fit = yk.fit(parse(write(exact)), "A2", orbit=synthetic.nea(), weights=weights)
    assert abs(fit.orbit.a2 - A2) < 3 * fit.sigma("A2")
    assert fit.rms < 1.2
    assert fit.used.mean() > 0.95
    assert cause in " ".join(fit.caveats())


@pytest.mark.parametrize("weights", SCHEMES)
def test_whole_files_and_round_schedules_get_no_note(exact, weights):
    scheduled = synthetic.observed(synthetic.nea(), synthetic.tracklets(synthetic.NIGHTS, size=10))
    for text in (psv(exact), format_obs80(exact), psv(scheduled), psv(exact, decimals=5)):
        assert not notes(text, weights)


def test_zeros_that_a_spreadsheet_dropped_are_no_loss(exact):
    rounded = parse(format_obs80(exact)).optical
    rows = ades_rows([Record()] * len(rounded))
    for row, time, (ra, dec) in zip(rows, iso_times(rounded), rounded[["ra", "dec"]], strict=True):
        row |= {"obsTime": time, "ra": f"{ra:.10g}", "dec": f"{dec:.10g}"}
    rows[5]["dec"] = "12.5"
    assert not notes(delimited(rows))


def test_a_rounded_julian_date_in_a_table_is_noticed(exact):
    table = exact.to_table()
    table["obsTime"] = Time(Time(list(table["obsTime"])).jd.round(3), format="jd")
    assert "to 0.001 day" in prepare(yk.read_observations(table)).observations.notes[0]


def test_a_part_of_a_file_may_be_cut(exact):
    text = psv(exact, 60).splitlines()[:21] + psv(exact).splitlines()[21:]
    time_sigma = prepare(parse("\n".join(text))).optical["time_sigma"]
    assert (time_sigma > 0).tolist() == [True] * 20 + [False] * 70


@pytest.mark.parametrize(("step", "word"), [(3600, "the hour"), (86_400, "the day")])
def test_times_cut_to_the_hour_or_the_day_are_refused(exact, step, word):
    rows = exact.optical.copy()
    rows["seconds"] += 3600 * (rows["mjd"] % 7)
    with pytest.raises(yk.InputError, match=f"a, line 2: times are cut or rounded to {word}"):
        parse(psv(yk.Observations("", rows, exact.radar), step))


@pytest.mark.parametrize(("degrees_a_day", "matters"), [(1, False), (100, True)])
def test_whole_seconds_matter_only_for_a_fast_asteroid(degrees_a_day, matters):
    seconds = np.array([3, 611, 1207, 1850, 2404, 3031, 3666, 4219])
    rows = made_up.optical(8, seconds=seconds, dec=10.1234567 + seconds * degrees_a_day / 86_400)
    rows["ra"] = 30.1234567
    text = psv(yk.Observations("", rows, made_up.radar(0)), end=19)
    assert ("to the second" in notes(text)) == matters


@pytest.mark.parametrize("loss", ["no seconds", "seconds of zero", "80 columns, blank", "degrees"])
def test_a_cut_copy_gives_way_to_its_original(exact, loss):
    merged = parse(LOSSES[loss][0](exact), psv(exact))
    assert (merged.optical["source"] == 1).all()
    assert not prepare(merged).observations.notes


def test_a_spacecrafts_rounded_position_widens_its_sigma():
    def prepared(*position):
        place = dict(zip(["pos1", "pos2", "pos3"], position, strict=True))
        rows = ades_rows([Record(station="C51")], sys="ICRF_AU", ctr="399", **place)
        return prepare(parse(delimited(rows)))

    fine, coarse = prepared("0.00004469", "0", "0.00000255"), prepared("0.00004", "0", "0.00000")
    assert not fine.observations.notes
    assert "observers' positions are rounded to 1495.98 km" in coarse.observations.notes[0]
    assert coarse.optical["sigma_dec"] == pytest.approx(1e-5 / 0.05)


EPOCHS = [datetime.datetime(2011, 9, 20 + k, 3 + k**2 % 17, 7 * k % 60 + 1) for k in range(8)]
DELAYS = [197_293_588.17 + 1_234_567.31 * k for k in range(8)]


def radar(time=str, value="{:.2f}".format, unit="us", megahertz="2380"):
    return "".join(
        f"101955\t{time(epoch)}\t{value(delay)}\t0.2\t{unit}\t{megahertz}\t-1\t-1\tC\n"
        for epoch, delay in zip(EPOCHS, DELAYS, strict=True)
    )


def through_day_fraction(decimals, timespec="milliseconds"):
    def time(epoch):
        midnight = epoch.replace(hour=0, minute=0)
        days = round((epoch - midnight).total_seconds() / 86_400, decimals)
        return (midnight + datetime.timedelta(days)).isoformat(timespec=timespec)

    return time


@pytest.mark.parametrize(
    ("time", "cause"),
    [
        (through_day_fraction(6), "rounding of a day fraction"),
        (through_day_fraction(5), "rounding of a day fraction"),
        (through_day_fraction(6, "seconds"), "rounding of a day fraction"),
        (lambda epoch: str(epoch)[:16], "no seconds"),
    ],
)
def test_radar_times_are_restored_where_they_can_be(time, cause):
    observations = parse(radar(time))
    assert observations.radar.tolist() == parse(radar()).radar.tolist()
    assert cause in observations.notes[0]
    assert parse(radar(time), radar()).n_duplicates == 8


def test_one_radar_time_is_enough_to_show_a_coarse_day_fraction():
    def first_echo(time):
        return radar(time).splitlines(keepends=True)[1]

    with pytest.raises(yk.InputError, match=r"radar times are cut or rounded to 0\.01 day"):
        parse(first_echo(through_day_fraction(2)))
    assert not parse(first_echo(lambda epoch: epoch.replace(second=30))).notes


def test_a_radar_time_may_have_a_true_fraction():
    observations = parse(radar(lambda epoch: f"{epoch}.317"))
    assert observations.radar["seconds"] % 1 == pytest.approx(0.317)
    assert not observations.notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (radar(through_day_fraction(3)), "radar times are cut or rounded to 0.001 day"),
        (
            radar(lambda epoch: epoch.replace(minute=0)),
            "radar times are cut or rounded to the hour",
        ),
        (radar(value="{:.2E}".format), "radar delays are rounded"),
        (radar(value=lambda delay: f"{round(delay, -5):.2f}"), "radar delays are rounded"),
        (radar(value=lambda x: f"{x / 1e3:.2E}", unit="Hz"), "Doppler shifts are rounded"),
        (radar(value=lambda x: x / 1e3, unit="Hz", megahertz="2.4E+03"), "frequency .* is rounded"),
    ],
)
def test_radar_that_is_beyond_use_is_refused(text, cause):
    with pytest.raises(yk.InputError, match=f"a, line 1: .*{cause}"):
        parse(text)


def test_useless_delays_are_left_out_from_among_good_shifts():
    shifts = radar(value=lambda x: f"{x / 1e3:.4f}", unit="Hz")
    observations = parse(radar(value="{:.2E}".format) + shifts)
    assert observations.radar["is_doppler"].tolist() == [True] * 8
    assert len(observations.left_out) == 8
    assert "8 records left out: radar delays are rounded" in observations.notes[0]


def test_delays_that_are_a_little_rounded_get_a_wider_sigma():
    observations = parse(radar(value="{:.0f}".format))
    assert observations.radar["sigma"] == pytest.approx(5 * parse(radar()).radar["sigma"])
    assert "σ of 8 records is raised" in observations.notes[0]


def test_a_delay_that_lost_many_digits_betrays_one_that_lost_few():
    def written(*short):
        values = iter([*short, *map("{:.2f}".format, DELAYS[len(short) :])])
        return parse(radar(value=lambda _: next(values)))

    assert not written("197293588").notes  # a spreadsheet drops .00
    sigma = written("197293588", "1.985282E+08").radar["sigma"]
    assert sigma / sigma[-1] == pytest.approx([5, 1, 1, 1, 1, 1, 1])


def test_one_cause_of_many_records_is_told_once(caplog):
    parse(radar(value="{:.2E}".format) + radar(value=lambda x: f"{x / 1e3:.4f}", unit="Hz"))
    assert "left out 8 unusable records: a, line 1" in caplog.text
    assert caplog.text.count("radar delays are rounded") == 1


def test_a_detection_and_a_survey_keep_the_same_notes(exact, tmp_path):
    (tmp_path / "in").mkdir()
    path = tmp_path / "in" / "2020XX.psv"
    path.write_text(psv(exact, end=16, mag="20.0", astCat="Gaia9"))
    warnings = list(yk.detect(path, draws=5000).warnings)
    assert warnings[0].startswith("2020XX.psv: unknown astCat")
    assert warnings[1].startswith("2020XX.psv, line 2: times are cut or rounded to the minute")
    yk.run_survey(tmp_path / "in", tmp_path / "run", workers=1, draws=5000)
    (record,) = yk.analysis.read_results(tmp_path / "run")
    assert record["warnings"] == warnings
