"""Values that carry fewer digits than they had, as after a stay in a spreadsheet.

The digits written do not tell: zeros may have been added at their end, or dropped. So a source is
searched for a step of which its values are all multiples (`find_lost_digits`). Once the weights
are known, that step is judged beside σ and the asteroid's motion (`allow_for_lost_digits`).
"""

import dataclasses
from pathlib import PurePath

import numpy as np

from ..constants import ARCSEC, AU_KM, DAY_S
from ..errors import InputError
from .formats.reading import OpticalRows, Reading, joined
from .rows import RADAR, days_of
from .table import Observations
from .transits import Transits, covariances, in_transit, round_errors, sigmas_and_correlations
from .weights import Errors, is_occultation, pair

# Seconds, minutes, hours, days and their decimals, in s; degrees and sexagesimal digits, in arcsec.
_TIME_STEPS = np.array([1, 8.64, 60, 86.4, 864, 3600, 8640, DAY_S])
_TRANSIT_TIME_STEPS = np.r_[0.00864, 0.0864, 0.864, _TIME_STEPS]  # a milliarcsecond takes 0.03 s
_DEGREE_STEPS = [0.0036, 0.036, 0.36, 3.6, 36, 360, 3600]
_RA_STEPS = np.sort([*_DEGREE_STEPS, 1.5, 15, 90, 900])
_DEC_STEPS = np.sort([*_DEGREE_STEPS, 1, 6, 60])
_RUN = 8  # so many values in a row are multiples of a step by chance once in millions of rows
_VARIED = 6  # a made-up schedule is on round times too, but has fewer different intervals

# Over a longer time the path is too curved for an error along the motion to stand for the loss.
_LONGEST_STEP_S = 900.0
# Five decimals of a day, which the rules' weights allow for; they are never below this σ (arcsec).
_USUAL_STEP_S, _USUAL_SIGMA = 0.87, 0.05
_USUAL_RATE = 3600 / DAY_S  # arcsec/s, where no other observation is near enough to give one
_RATE_WITHIN_S = 10 * DAY_S
_NEAR_KM = 0.05 * AU_KM  # the distance at which an observer's rounded position is judged
_PLATES_AND_EYES = ("P", "A", "N", "M", "T")  # techniques

_ADVICE = "read the original file instead"
_FRACTION_ROUNDED = "radar times carry the rounding of a day fraction, and are put back on whole"


def find_lost_digits(reading: Reading) -> None:
    """Set the optical rows' steps, mend or widen radar rows, and leave out what is beyond use."""
    if reading.optical:
        part = joined(reading.optical)
        if (chosen := in_transit(part.rows)).any():
            _find_steps_apart(reading, part, chosen)
        else:
            _find_steps(part.rows, part.rounding, _TIME_STEPS)
        reading.optical = [_without_useless_times(reading, part)]
    if reading.radar:
        rows, digits = np.array(reading.radar, RADAR), np.array(reading.radar_rounding)
        usable = _judge_echo_times(reading, rows) & _judge_echo_values(reading, rows, digits)
        reading.radar, reading.radar_rounding = rows[usable].tolist(), digits[usable].tolist()


def _find_steps_apart(reading: Reading, part: OpticalRows, in_transits: np.ndarray) -> None:
    for chosen, steps in ((in_transits, _TRANSIT_TIME_STEPS), (~in_transits, _TIME_STEPS)):
        if chosen.any():
            rows, rounding = part.rows[chosen], part.rounding[chosen]
            _find_steps(rows, rounding, steps)
            if chosen is in_transits:
                _widen_rounded_ellipses(reading, rows)
            part.rows[chosen], part.rounding[chosen] = rows, rounding


def _widen_rounded_ellipses(reading: Reading, rows: np.ndarray) -> None:
    """An ellipse 600 times as long as it is wide has its width in the sixth digit of ρ."""
    matrices, doubt = [], np.zeros(len(rows))
    for kind in ("rms", "shared"):
        sigma, correlation = pair(rows, kind + "_{}"), rows[f"{kind}_correlation"]
        matrices.append(covariances(sigma, correlation))
        # The narrow variance is near (1 − |ρ|) times this; rounded σ also turn the ellipse.
        full = 2 * sigma.prod(axis=1) ** 2 / np.fmax(np.square(sigma).sum(axis=1), 1e-30)
        doubt += full * _decimal_step(correlation, 1e-2) / 2
        doubt += (correlation * _decimal_step(sigma.max(axis=1), 1e-3)) ** 2 / 12
    narrow = np.linalg.eigvalsh(matrices[0] + matrices[1])[:, 0]
    # As elsewhere, what adds less than a sixth to σ is let be. A line has no inverse.
    told = doubt > 0.36 * narrow
    if (lost := told | (abs(rows["rms_correlation"]) == 1)).any():
        sigma, correlation = sigmas_and_correlations((matrices[0] + round_errors(doubt))[lost])
        rows["rms_ra"][lost], rows["rms_dec"][lost] = sigma.T
        rows["rms_correlation"][lost] = correlation
    if count := int((told & ~rows["deleted"]).sum()):
        reading.note(
            "errors or their correlations have too few digits to give the σ along the scan, so "
            f"that of {_records(count)} is widened; {_ADVICE}"
        )


def _decimal_step(values: np.ndarray, coarsest: float) -> np.ndarray:
    """The last decimal of most values; a value's own, if it is far too short to be so by chance."""
    steps = coarsest * 10.0 ** -np.arange(11)[:, None]
    slack = 2 * np.finfo(values.dtype).eps * abs(values)
    fits = abs(values - np.rint(values / steps) * steps) <= slack
    own = np.where(fits, steps, steps[-1]).max(axis=0)
    telling = own[abs(values) != 1]
    usual = np.sort(telling)[(len(telling) - 1) // 2] if len(telling) else coarsest
    return np.where(own > 3e4 * usual, own, usual)


def _find_steps(rows: np.ndarray, rounding: np.ndarray, time_steps: np.ndarray) -> None:
    """Also widens `rounding`, so that a row is known for a copy of its original."""
    time = rows["mjd"] * DAY_S + rows["seconds"]
    order = time.argsort(kind="stable")
    cos_dec = np.cos(np.radians(rows["dec"]))
    for axis, (name, values, stated, steps, scale) in enumerate(
        (
            ("time_step", rows["seconds"], rows["time_precision"] * DAY_S, time_steps, 1),
            ("ra_step", rows["ra"] * 3600, rows["ra_precision"] / cos_dec, _RA_STEPS, 3600),
            ("dec_step", rows["dec"] * 3600, rows["dec_precision"], _DEC_STEPS, 3600),
        )
    ):
        written = rounding[:, axis] * scale
        step = _steps_of(values, written, stated, steps, rows, order, is_time=axis == 0)
        if axis == 0:  # a clock time does not lose its seconds for being zero
            step = np.where(written >= 60, np.fmax(step, written), step)
        if not np.isnan(step).all():
            rows[name] = step * cos_dec if axis == 1 else step
            rounding[:, axis] = np.fmax(rounding[:, axis], step / scale)


def _steps_of(
    values: np.ndarray,
    written: np.ndarray,
    stated: np.ndarray,
    steps: np.ndarray,
    rows: np.ndarray,
    order: np.ndarray,
    is_time: bool,
) -> np.ndarray:
    """For each value, the coarsest of `steps` that it shares with its neighbours, or NaN.

    `written` and `stated` are the unit of its last digit, and the precision that its record
    claims. Where these agree, a few coarse records are the observers' own, and the neighbours must
    be most of the source. `order` sorts the rows by time.
    """
    digits, is_stated = np.fmax(written, stated), stated > written / 2
    count, orders = len(values), []
    if is_stated.all():  # a sample is enough to pass over an ordinary file
        steps, sample = steps[steps >= 1], slice(None, None, count // 32 + 1)
        steps = steps[_is_multiple(values[sample], digits[sample], steps[:, None]).mean(1) > 0.3]
    else:
        orders = [order, order[rows["station"][order].argsort(kind="stable")]]
    found = np.full(count, np.nan)
    if not len(steps):
        return found
    multiples = _is_multiple(values, digits, steps[:, None])
    counts = multiples.sum(axis=1)
    is_likely = 2 * counts > count
    for each in orders:
        ordered = multiples[:, each]
        pairs = ordered[:, 1:] & ordered[:, :-1]
        is_likely |= (pairs[:, 2:] & pairs[:, :-2]).any(axis=1)  # four in a row
    for k in np.flatnonzero(is_likely & (counts >= min(_RUN, count))).tolist():
        step, on_step = steps[k], multiples[k]
        believed = on_step & np.where(is_stated, 2 * counts[k] > count, counts[k] == count)
        for each in orders if counts[k] < count else ():
            believed |= ~is_stated & _in_run(on_step, values, each)
        at = order[believed[order]]
        if not len(at):
            continue
        is_short = (digits[at] >= 0.99 * step).all()
        if is_short or _is_varied(values[at], step) or (is_time and _share_times(rows[at])):
            found[at] = step
    return found


def _is_multiple(values: np.ndarray, digits: np.ndarray, step: np.ndarray | float) -> np.ndarray:
    """Whether values have no digits below `step`, but for the rounding of a later conversion."""
    slack = np.where(5 * digits <= step, 0.51 * digits, 0.0)
    slack += 1e-3 * np.minimum(step, 1)  # a Julian date in one number is good to 40 µs
    return (digits >= 0.99 * step) | (abs(values - np.rint(values / step) * step) <= slack)


def _in_run(flags: np.ndarray, values: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Which flags are in a long run of them, in this order. A repeated value counts once."""
    ordered, is_new = flags[order], np.diff(values[order], prepend=np.nan) != 0
    run_number = (~ordered).cumsum()
    result = np.empty_like(flags)
    result[order] = ordered & (np.bincount(run_number, ordered & is_new)[run_number] >= _RUN)
    return result


def _is_varied(values: np.ndarray, step: float) -> bool:
    intervals = np.rint(np.diff(values) % DAY_S / step)
    return len(values) >= _RUN and len(set(intervals.tolist())) >= _VARIED


def _share_times(rows: np.ndarray) -> bool:
    """Whether stations often give several positions for one time."""
    times = len(set(rows[["station", "mjd", "seconds"]].tolist()))
    positions = len(set(rows[["station", "mjd", "seconds", "ra", "dec"]].tolist()))
    return positions - times >= max(2, positions / 5)


def _without_useless_times(reading: Reading, part: OpticalRows) -> OpticalRows:
    rows = part.rows
    useless = (rows["time_step"] > _LONGEST_STEP_S) & ~rows["deleted"]
    if not useless.any():
        return part
    first = rows[useless][0]
    cause = f"times are cut or rounded to {_duration(first['time_step'])}, too coarse for an orbit"
    if 2 * useless.sum() > len(rows):
        raise InputError(f"{cause}: {_ADVICE}", reading.label, int(first["line"]))
    _leave_out(reading, rows[useless], cause)
    return OpticalRows(*(column[~useless] for column in part))


def _leave_out(reading: Reading, rows: np.ndarray, cause: str) -> None:
    for line in rows["line"].tolist():
        reading.leave_out(line, cause)
    if len(rows):
        reading.note(f"{_records(len(rows))} left out: {cause}; {_ADVICE}")


def _judge_echo_times(reading: Reading, rows: np.ndarray) -> np.ndarray:
    """Which rows have a usable time. Echoes are timed to whole seconds, nearly all to minutes."""
    seconds = rows["seconds"].copy()
    error = abs(seconds - np.rint(seconds))
    rows["seconds"] = np.where(error < 5e-4, np.rint(seconds), seconds)
    usable, has_fraction = np.ones(len(rows), bool), (error >= 5e-4).any()
    if not has_fraction:
        # A day fraction that was then cut to the second leaves 09:29:59 for 09:30:00.
        minutes = 60 * np.rint(seconds / 60)
        if len(rows) > 2 and np.rint(abs(seconds - minutes)).max() == 1:
            rows["seconds"] = minutes
            reading.note(f"{_FRACTION_ROUNDED} minutes")
    steps = np.array([0.0864, 0.864, 8.64, 86.4] if has_fraction else [86.4, 864, 3600])
    fitting = steps[_is_multiple(seconds, np.array(2e-3), steps[:, None]).all(axis=1)]
    step = fitting.max(initial=0.0086)
    if not has_fraction:
        # A true epoch that is off the minute is not on a thousandth of a day, so a few will tell.
        off_minute = (rows["seconds"] % 60 != 0).any()
        usable[:] = not (len(fitting) and (off_minute or _is_varied(seconds, step)))
    elif step < 1:
        # Five decimals of a day may be off by a second, and settle only a time that is round.
        whole = np.rint(seconds) if step < 0.1 else np.rint(seconds / 10) * 10
        near = abs(seconds - whole) <= max(step, 0.0864) + 2e-3
        if not len(fitting) and not near.all():
            return usable  # the fractions are meant
        rows["seconds"][near], usable = whole[near], near
        reading.note(f"{_FRACTION_ROUNDED} seconds")
    else:
        usable[:] = False
    _leave_out(reading, rows[~usable], f"radar times are cut or rounded to {_duration(step)}")
    return usable


def _judge_echo_values(reading: Reading, rows: np.ndarray, digits: np.ndarray) -> np.ndarray:
    """Which rows have a usable value. Widens the σ, and `digits`, of those a little rounded."""
    sigma = rows["sigma"].copy()
    ticks = np.rint(abs(rows["value"]) / digits)
    zeros = ((ticks[:, None] % 10.0 ** np.arange(1, 13) == 0) & (ticks[:, None] > 0)).sum(axis=1)
    usable = np.ones(len(rows), bool)
    for is_doppler, what in ((False, "delays"), (True, "Doppler shifts")):
        of_kind = rows["is_doppler"] == is_doppler
        count = int(of_kind.sum())
        step = digits * 10.0**zeros if count > 2 else digits
        # One value may be round by chance; most of them may not.
        lost = of_kind & (step > 2.01 * sigma)
        if np.count_nonzero(lost) < max(min(count, 3), count / 2):
            # Nor is one short by two digits; it shows that the others which are short lost theirs.
            has_loss = (of_kind & (digits > 50 * sigma)).any()
            step, lost = digits, of_kind & (digits > 2.01 * sigma) & has_loss
        if not lost.any():
            continue
        step = np.maximum(digits, np.minimum(step, np.sort(step[lost])[lost.sum() // 2]))
        useless = lost & (step > 100 * sigma)
        cause = f"radar {what} are rounded to far fewer digits than their σ needs"
        _leave_out(reading, rows[useless], f"{cause}, as in a spreadsheet's scientific notation")
        usable &= ~useless
        if (widened := lost & ~useless).any():
            rows["sigma"][widened] = digits[widened] = step[widened]
            reading.note(
                f"radar {what} are rounded to fewer digits than their σ needs, so the σ of "
                f"{_records(widened.sum())} is raised to the last digit; {_ADVICE}"
            )
    return usable


def allow_for_lost_digits(observations: Observations, errors: Errors) -> tuple[Errors, list[str]]:
    """The errors, widened where a step is large beside them, and notes that say so."""
    errors, angle_notes = _allow_for_angles(observations, errors)
    errors, time_notes = _allow_for_times(observations, errors)
    return errors, time_notes + angle_notes


def allow_in_transits(observations: Observations, transits: Transits) -> tuple[Transits, list[str]]:
    """The same for the rows of transits, whose errors are judged on their narrow axis.

    They are widened in every direction: a wrong time also moves an observer who was placed from
    the barycentre, and so need not err along the asteroid's motion.
    """
    every, at = observations.optical, transits.at
    rows, narrow = every[at], np.sqrt(np.linalg.eigvalsh(transits.total)[:, 0])
    live, step = ~rows["deleted"], np.nan_to_num(rows["time_step"]).astype(float)
    angle, site = np.nan_to_num(np.fmax(rows["ra_step"], rows["dec_step"])), rows["site_step"]
    # Times that were cut share half a step, as in `_allow_for_times`.
    time_sigma = step * np.sqrt(1 / 12 + np.count_nonzero(step[live]) / 4)
    by_time = time_sigma * np.maximum(_rates(every, at, step.clip(1e-3)), _USUAL_RATE)
    variance, notes = np.zeros(len(at)), []
    for sigma, least, steps, what in (
        (by_time, 0.5, step, "times are cut or rounded to {:.3g} s"),
        (angle, 2, angle, "positions are rounded to as much as {:.2g}″"),
        (site / (_NEAR_KM * ARCSEC), 2, site, "observers' positions are rounded to {:.3g} km"),
    ):
        if (matters := (sigma > least * narrow) & live).any():
            variance[matters] += sigma[matters] ** 2
            affected = np.isin(np.arange(len(every)), at[matters])
            loss = what.format(steps[matters].max())
            notes.append(_note(observations, affected, loss, "is widened"))
    return dataclasses.replace(transits, own=transits.own + round_errors(variance)), notes


def _allow_for_angles(observations: Observations, errors: Errors) -> tuple[Errors, list[str]]:
    rows, sigma, notes = observations.optical, errors.sigma, []
    live, steps = ~(rows["deleted"] | in_transit(rows)), pair(rows, "{}_step")
    # A rounding error of up to twice σ adds less than a sixth to it.
    coarse = (steps > 2 * sigma) & live[:, None]
    # Where the record states its precision, the weights have used that already.
    floored = (steps > 2) & (pair(rows, "{}_precision") > 0.99 * steps) & live[:, None]
    if (told := coarse | floored).any():
        sigma = np.where(coarse, steps, sigma)
        what = f"positions are rounded to as much as {float(f'{steps[told].max():.2g}'):g}″"
        notes.append(_note(observations, told.any(axis=1), what, "is raised to the last digit"))
    parallax = rows["site_step"] / (_NEAR_KM * ARCSEC)
    if (misplaced := (parallax > 2 * sigma.min(axis=1)) & live).any():
        misplaced &= ~is_occultation(rows)  # its observer is only the point it was reduced to
    if misplaced.any():
        sigma = np.where(misplaced[:, None], np.fmax(sigma, parallax[:, None]), sigma)
        what = f"observers' positions are rounded to {rows['site_step'][misplaced].max():.6g} km"
        notes.append(_note(observations, misplaced, what, "allows for the parallax of that"))
    if not notes:
        return errors, []
    correlation = errors.correlation * (errors.sigma / sigma).prod(axis=1)
    return errors._replace(sigma=sigma, correlation=correlation), notes


def _allow_for_times(observations: Observations, errors: Errors) -> tuple[Errors, list[str]]:
    rows, sigma = observations.optical, errors.sigma.min(axis=1)
    step = np.fmax(rows["time_step"], rows["time_precision"] * DAY_S)
    coarse = step > np.where(sigma < _USUAL_SIGMA, _USUAL_STEP_S / 2, _USUAL_STEP_S)
    if not coarse.any():
        return errors, []
    # An old record's own few digits are left to its large σ and to rejection, as in the paper.
    coarse &= ~(np.isnan(rows["time_step"]) & np.isin(rows["technique"], _PLATES_AND_EYES))
    coarse &= ~(rows["deleted"] | in_transit(rows)) & ~(is_occultation(rows) & (step <= 1))
    at = np.flatnonzero(coarse)
    # Cutting makes all N times early by half a step, which weighs as would √N times that on each.
    # It cannot be added back, since they may have been rounded. Clocks share errors below 1 s too.
    shared = np.where(step[at] > 1, np.count_nonzero(step[at] > 1) - 1, 1)
    time_sigma = np.zeros(len(rows))
    time_sigma[at] = step[at] * np.sqrt(1 / 12 + shared / 4)
    matters = np.zeros(len(rows), bool)
    matters[at] = time_sigma[at] * _rates(rows, at, step[at]) > sigma[at] / 2
    if not matters.any():
        return errors, []
    what = f"times are cut or rounded to {_duration(step[matters].max())}"
    note = _note(observations, matters, what, "is widened along the asteroid's motion")
    return errors._replace(time_sigma=np.maximum(errors.time_sigma, time_sigma * matters)), [note]


def _rates(rows: np.ndarray, at: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Roughly, in arcsec/s: the faster of the motions to an earlier and to a later observation."""
    time, ra, dec = days_of(rows) * DAY_S, np.radians(rows["ra"]), np.radians(rows["dec"])
    lag, rates = np.maximum(4 * step, 300.0), []
    for other in (time.searchsorted(time[at] - lag) - 1, time.searchsorted(time[at] + lag)):
        other = other.clip(0, len(rows) - 1)
        interval = abs(time[other] - time[at])
        east = ((ra[other] - ra[at] + np.pi) % (2 * np.pi) - np.pi) * np.cos(dec[at])
        rate = np.hypot(east, dec[other] - dec[at]) / ARCSEC / np.maximum(interval, step)
        rates.append(np.where((interval > step) & (interval < _RATE_WITHIN_S), rate, np.nan))
    return np.nan_to_num(np.fmax(*rates), nan=_USUAL_RATE)


def _note(observations: Observations, affected: np.ndarray, loss: str, remedy: str) -> str:
    first = observations.optical[affected.argmax()]
    where = observations.name
    if observations.sources:
        where = f"{PurePath(observations.sources[first['source']].name).name}, line {first['line']}"
    return (
        f"{where}: {loss}, so the σ of {_records(affected.sum())} {remedy}; "
        f"if the digits were lost in saving, {_ADVICE}"
    )


def _records(count: int) -> str:
    return f"{count} record{'s' * int(count != 1)}"


def _duration(seconds: float) -> str:
    for unit, name in ((1, "second"), (60, "minute"), (3600, "hour"), (DAY_S, "day")):
        if abs(seconds / unit - 1) < 0.01:
            return f"the {name}"
    return f"{seconds / DAY_S:.1g} day ({seconds:.4g} s)"
