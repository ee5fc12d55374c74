"""What the mock services hold on an asteroid: made up, or replayed from the reference data."""

import datetime
import json
from dataclasses import dataclass, field

import numpy as np

from yarkocpp.observations.catalogues import catalogue_name
from yarkocpp.observations.read import read_observations
from yarkocpp.observations.rows import FIXED_SITE

RADAR_FIELDS = ["des", "epoch", "value", "sigma", "units", "freq", "rcvr", "xmit", "bp"]
EPOCH = 2459000.5
ELEMENTS = (1.2, 0.3, 5.0, 40.0, 80.0, 120.0)


@dataclass
class Asteroid:
    number: str
    name: str
    designation: str
    optical: bytes
    """The MPC's reply."""
    radar: list = field(default_factory=list)
    sbdb: dict | bytes | None = None
    card: dict | bytes | None = None
    neocc: dict = field(default_factory=dict)
    """Files by suffix."""
    epoch: float = EPOCH
    elements: tuple = ELEMENTS
    """Those of the list of NEAs."""
    radar_label: str = ""
    """What JPL files its radar under, if not its key."""
    ssodnet_id: str = ""
    """If not its name."""
    listed: dict = field(default_factory=dict)
    """More fields for the list of NEAs, or other values."""

    @property
    def key(self):
        return self.number or self.designation

    @property
    def labels(self):
        return [label for label in (self.number, self.name, self.designation) if label]

    @property
    def lower_labels(self):
        return [label.lower() for label in self.labels]

    @property
    def card_id(self):
        return self.ssodnet_id or (self.name or self.designation).replace(" ", "_")

    def list_record(self):
        rows = json.loads(self.optical)[0]["ADES_DF"]
        return {
            **({"Number": f"({self.number})"} if self.number else {}),
            **({"Name": self.name} if self.name else {}),
            "Principal_desig": self.designation,
            "Epoch": self.epoch,
            **dict(zip(("a", "e", "i", "Node", "Peri", "M"), self.elements, strict=True)),
            "Num_obs": len(rows),
            "Last_obs": max(row["obstime"] for row in rows)[:10],
            **self.listed,
        }


def mpc_reply(rows):
    return json.dumps([{"ADES_DF": rows}, 200]).encode()


def ades_rows(observations, number="", designation=""):
    """The optical rows from fixed sites of an Observations, as the MPC serves them."""
    optical = observations.optical
    return [
        {
            "permid": number or None,
            "provid": designation or None,
            "stn": str(row["station"]),
            "mode": "PHO" if row["technique"] in "PA" else "CCD",
            "obstime": _obs_time(row),
            "ra": f"{row['ra']:.8f}",
            "dec": f"{row['dec']:.8f}",
            "astcat": catalogue_name(str(row["catalogue"])) or "UNK",
            "mag": None if np.isnan(row["magnitude"]) else f"{row['magnitude']:.2f}",
            "band": str(row["band"]) or None,
        }
        for row in optical[(optical["site_kind"] == FIXED_SITE) & ~optical["deleted"]]
    ]


def _obs_time(row):
    since = datetime.timedelta(days=int(row["mjd"]), seconds=float(row["seconds"]))
    return (datetime.datetime(1858, 11, 17) + since).isoformat(timespec="milliseconds") + "Z"


def quantity(value, below=None, above=None):
    """A value on an SsODNet card."""
    return {"value": value, **({"error": {"min": -below, "max": above}} if below else {})}


def card(number, name, designation, **physical):
    return {
        "id": (name or designation).replace(" ", "_"),
        "name": name or designation,
        **({"number": int(number)} if number else {}),
        "aliases": [f"20{number:0>6}", number, designation] if number else [],
        "ssocard": {"version": "1.2.1"},
        "parameters": {"physical": physical},
    }


def made_up(number="54321", name="Exemplar", designation="2001 AB12", radar=True):
    """Five optical rows, a delay, an orbit and a card. They are well formed, but fit no orbit."""
    key = number or designation
    rows = [
        {
            "permid": number or None,
            "provid": designation,
            "stn": "703",
            "mode": "CCD",
            "obstime": f"2020-03-0{day}T06:00:00.0Z",
            "ra": f"15{day}.12345",
            "dec": "12.54321",
            "astcat": "Gaia2",
        }
        for day in range(1, 6)
    ]
    delay = [key, "2020-03-03 07:00:00", "50000000.5", "1.0", "us", "8560", "-14", "-14", "C"]
    physical = {
        "diameter": quantity(0.3, 0.02, 0.04),
        "spins": [{"period": quantity(6.5, 0.1, 0.1)}],
        "taxonomy": {"class": "Sq", "complex": "S"},
    }
    return Asteroid(
        number,
        name,
        designation,
        optical=mpc_reply(rows),
        radar=[delay] if radar else [],
        sbdb=_sbdb(key, f"{number} {name} ({designation})"),
        card=card(number, name, designation, **physical),
    )


def _sbdb(des, full_name):
    elements = zip(("a", "e", "i", "om", "w", "ma"), ELEMENTS, strict=True)
    return {
        "signature": {"source": "NASA/JPL Small-Body Database (SBDB) API", "version": "1.3"},
        "object": {"des": des, "fullname": " ".join(full_name.split())},
        "orbit": {
            "epoch": str(EPOCH),
            "elements": [{"name": name, "value": str(value)} for name, value in elements],
        },
    }


def bennu(shared):
    """Real astrometry, orbits and card."""
    return _replayed(shared / "data", "101955", "Bennu", "1999 RQ36")


def apophis(shared):
    """Real astrometry and orbits; the reference data has no card."""
    return _replayed(shared / "data", "99942", "Apophis", "2004 MN4")


def eros(shared):
    """NEOCC's files and JPL's orbit and radar; the MPC's rows are made up."""
    data = shared / "data"
    asteroid = made_up("433", "Eros", "A898 PA")
    asteroid.sbdb, asteroid.card = (data / "orbits/433.sbdb.json").read_bytes(), None
    asteroid.radar = json.loads((data / "replies/sb_radar_433.json").read_bytes())["data"]
    asteroid.neocc = {
        "rwo": (data / "replies/neocc_433_excerpt_2026.rwo").read_bytes(),
        "ke1": (data / "orbits/433.ke1").read_bytes(),
    }
    return asteroid


def _replayed(data, number, name, designation):
    rows = ades_rows(read_observations(data / f"objects/{number}.obs"), number, designation)
    radar = (data / f"objects/{number}.radar.txt").read_text().splitlines()
    card_path = data / f"ssocards/{name}.json"
    return Asteroid(
        number,
        name,
        designation,
        optical=mpc_reply(rows),
        radar=[[number, *line.split("\t")[1:]] for line in radar if line],
        sbdb=(data / f"replies/sbdb_{number}.json").read_bytes(),
        card=card_path.read_bytes() if card_path.exists() else None,
        neocc={"ke1": (data / f"orbits/{number}.ke1").read_bytes()},
    )
