"""The rows that every reader yields. Nothing after them asks which format one came from."""

from dataclasses import dataclass

import numpy as np

# A number that the input does not give is NaN; a text is "".
OPTICAL = np.dtype(
    [
        ("mjd", "i4"),  # UTC day
        ("seconds", "f8"),  # into that day; 86,400 and more during a leap second
        ("ra", "f8"),  # degrees, ICRF, as reported: not debiased
        ("dec", "f8"),
        ("station", "U4"),  # MPC code
        ("technique", "U1"),  # note 2 of the 80-column format, upper case but for c, e and n
        ("program", "U1"),  # column 14 of that format
        ("catalogue", "U1"),  # MPC letter of the star catalogue
        ("deleted", "?"),  # X or x: kept for the record, never fitted
        ("magnitude", "f8"),
        ("band", "U3"),
        ("time_precision", "f8"),  # one unit of the last digit, days
        ("ra_precision", "f8"),  # likewise, arcsec with cos(dec)
        ("dec_precision", "f8"),
        # The step of the values, where their source has fewer digits than usual: lost_digits.py.
        ("time_step", "f4"),  # s
        ("ra_step", "f4"),  # arcsec with cos(dec)
        ("dec_step", "f4"),
        ("site_step", "f4"),  # km
        ("site_kind", "u1"),  # FIXED_SITE, SPACE_SITE or ROVING_SITE
        ("site", "f8", 3),  # geocentric, km: ICRF for SPACE_SITE, Earth-fixed for ROVING_SITE
        ("rms_ra", "f8"),  # the observer's own, arcsec with cos(dec)
        ("rms_dec", "f8"),
        ("rms_correlation", "f8"),
        ("rms_time", "f8"),  # random, s
        ("unc_time", "f8"),  # systematic, s
        # Given only in a transit (transits.py), whose rows keep these and rms_* as their errors.
        ("shared_ra", "f4"),  # the error common to the transit, arcsec with cos(dec)
        ("shared_dec", "f4"),
        ("shared_correlation", "f4"),
        ("release", "u1"),  # of a transit's reductions, the highest is kept; 0 if unknown
        ("scan_angle", "f4"),  # of the direction that is measured best, degrees east of north
        ("photocentre", "?"),  # precise enough to tell the centre of light from that of the body
        ("file_sigma_ra", "f8"),  # final weights and biases printed by another fit, arcsec
        ("file_sigma_dec", "f8"),
        ("file_correlation", "f4"),
        ("file_bias_ra", "f8"),
        ("file_bias_dec", "f8"),
        ("source", "i2"),  # index into Observations.sources
        ("line", "i4"),  # in that source, from 1; the record's number where there are no lines
    ]
)
FIXED_SITE, SPACE_SITE, ROVING_SITE = 0, 1, 2

RADAR = np.dtype(
    [
        ("mjd", "i4"),  # UTC of reception
        ("seconds", "f8"),
        ("is_doppler", "?"),
        ("value", "f8"),  # c × delay / 2 in km, or its rate −c × Doppler / 2f in km/day
        ("sigma", "f8"),
        ("frequency_mhz", "f8"),
        ("transmitter", "U4"),  # MPC codes
        ("receiver", "U4"),
        ("surface", "?"),  # the echo is from the near surface, not the centre of mass
        ("source", "i2"),
        ("line", "i4"),
    ]
)


def blank_rows(dtype: np.dtype, count: int) -> np.ndarray:
    """`count` rows of OPTICAL or RADAR in which nothing is given yet."""
    rows = np.zeros(count, dtype)
    for name in dtype.names or ():
        if dtype[name].base.kind == "f":
            rows[name] = np.nan
    return rows


def days_of(rows: np.ndarray) -> np.ndarray:
    """The UTC time of each row as a modified Julian date."""
    return rows["mjd"] + rows["seconds"] / 86_400


@dataclass(frozen=True)
class LeftOut:
    """A record that is not in the table, or cannot be fitted, and why."""

    source: str
    line: int
    cause: str
