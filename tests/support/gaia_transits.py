"""Simulated rows of the Gaia archive's table, by formulas that owe nothing to the product's.

Only the asteroid's path is the product's. Times are astropy's, the planets SPICE's, the bending of
light ERFA's, and the photocentre is summed over the face of a sphere.
"""

import csv

import erfa
import numpy as np
from astropy.time import Time

import yarkocpp as yk
from support.oracles import AU_KM, spice_state

MAS = np.radians(1 / 3.6e6)
LIGHT = 299_792.458 * 86_400 / AU_KM
TCB_UNITS = 1 / (1 - 1.550519768e-8)
RANDOM, SYSTEMATIC = (0.6, 400.0), (0.4, 5.0)  # mas, along and across the scan


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def photocentre_shift(phase):
    """In radii, for the law of Lommel and Seeliger."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, 120)] * 2)
    emission = np.sqrt(np.maximum(1 - x * x - y * y, 0))
    incidence = np.maximum(x * np.sin(phase) + emission * np.cos(phase), 0) * (emission > 0)
    brightness = incidence / (incidence + emission + 1e-12)
    return (brightness * x).sum() / brightness.sum()


def _seen(orbit, epochs, radius_km):
    """Directions, and Gaia's places from the Earth and from the barycentre."""
    time = Time(55_197, epochs, format="mjd", scale="utc").tdb
    jd, rest = time.jd1 + time.jd2, (time.jd1 - (time.jd1 + time.jd2)) + time.jd2

    def at(states, delay=0.0):  # a Julian date in one number is good to only 20 µs
        return states[:, :3] + (rest - delay)[:, None] * states[:, 3:]

    earth, sun = (at(np.array([spice_state(code, t) for t in jd])) for code in (399, 10))
    from_earth = 0.01 * (earth - sun) + [0, -0.0003, 0.0007]
    gaia, emitted = earth + from_earth, jd
    for _ in range(3):
        states = yk.propagate(orbit.state, orbit.epoch, emitted, a2=orbit.a2).states
        delay = np.linalg.norm(states[:, :3] - gaia, axis=1) / LIGHT
        body, emitted = at(states, delay - (jd - emitted)), jd - delay
    sight, distance = unit(body - gaia), np.linalg.norm(body - gaia, axis=1)
    to_sun = unit(sun - body)
    phase = np.arccos(-(to_sun * sight).sum(axis=1))
    shift = np.interp(phase, grid := np.linspace(0, 2.6, 40), list(map(photocentre_shift, grid)))
    sunward = unit(np.cross(np.cross(sight, to_sun), sight))
    sight = unit(sight + (shift * radius_km / AU_KM / distance)[:, None] * sunward)
    away = np.linalg.norm(gaia - sun, axis=1)
    return erfa.ld(1.0, sight, -to_sun, unit(gaia - sun), away, 1e-9), from_earth, gaia, distance


def nearest_days(orbit, first, last, count, rng):
    """Days from 2010, drawn from the third of the time when the asteroid is nearest."""
    days = rng.uniform(first, last, 3 * count)
    return np.sort(days[_seen(orbit, days, 0.0)[3].argsort()[:count]])


def transits(orbit, days, rng, number=1685, radius_km=0.0, size=9, systematic=SYSTEMATIC):
    """The columns of FPR, for a transit of `size` rows that starts on each of `days` from 2010."""
    epochs = (np.asarray(days)[:, None] + np.arange(size) * 4.85 / 86_400).ravel()
    sight, from_earth, gaia, _ = _seen(orbit, epochs, radius_km)
    angle = rng.uniform(0, 2 * np.pi, len(days)).repeat(size)
    sin, cos, count = np.sin(angle), np.cos(angle), len(epochs)
    own, shared = rng.normal(0, RANDOM, (count, 2)), rng.normal(0, systematic, (len(days), 2))
    along, across = MAS * (own + shared.repeat(size, 0)).T
    ra, dec = erfa.c2s(sight)
    columns = {
        "number_mp": np.full(count, number),
        "transit_id": 47_101_903_417_545_381 + np.arange(count) // size,
        "epoch_utc": epochs,
        "ra": np.degrees(ra + (along * sin + across * cos) / np.cos(dec)) % 360,
        "dec": np.degrees(dec + along * cos - across * sin),
    }
    for kind, (narrow, wide) in (("random", RANDOM), ("systematic", systematic)):
        east, north = np.hypot(narrow * sin, wide * cos), np.hypot(narrow * cos, wide * sin)
        columns[f"ra_error_{kind}"], columns[f"dec_error_{kind}"] = east, north
        columns[f"ra_dec_correlation_{kind}"] = (narrow**2 - wide**2) * sin * cos / (east * north)
    for k, axis in enumerate("xyz"):
        columns[f"{axis}_gaia"] = gaia[:, k] * TCB_UNITS
        columns[f"{axis}_gaia_geocentric"] = from_earth[:, k] * TCB_UNITS
    columns["position_angle_scan"] = np.degrees(angle)
    return columns | {"is_rejected": np.zeros(count, bool)}


def moved_along_scan(columns, rows, mas):
    angle, shift = np.radians(columns["position_angle_scan"]), np.zeros(len(columns["ra"]))
    shift[rows] = mas / 3.6e6
    ra = columns["ra"] + shift * np.sin(angle) / np.cos(np.radians(columns["dec"]))
    return columns | {"ra": ra, "dec": columns["dec"] + shift * np.cos(angle)}


def without(columns, *parts):
    return {name: cells for name, cells in columns.items() if not any(p in name for p in parts)}


def saved(path, *tables):
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(tables[0])
        for columns in tables:
            writer.writerows(zip(*(np.asarray(c).tolist() for c in columns.values()), strict=True))
    return path
