"""What the pages, figures and files call things, and the colours that they give them."""

import hashlib
import re

from ..detection import disagreement, record
from ..detection.record import Cause, GateName, Verdict
from ..text.names import is_number

# Okabe & Ito's palette, which readers with any common colour blindness can tell apart.
# Colour never carries a distinction alone: shape, dashes or words go with it.
BLUE, SKY, VERMILION, ORANGE = "#0072b2", "#56b4e9", "#d55e00", "#e69f00"
INK, GREY = "#1c2430", "#7b8491"

VERDICT_LABELS: dict[Verdict, str] = {
    record.ACCEPTED: "Accepted",
    record.TRACKLET_DEPENDENT: "Tracklet-dependent",
    record.TOO_LARGE: "Too large",
    record.NOT_SIGNIFICANT: "Not significant",
    record.UNDETECTABLE: "Drift undetectable",
    record.TOO_UNCERTAIN: "Orbit too uncertain",
    record.FAILED: "Failed",
}
DISAGREEMENTS = disagreement.DISAGREEMENTS
TEST_QUESTIONS: dict[GateName, str] = {
    "orbit": "Is the orbit well known?",
    "detectable": "Could a drift show over this arc?",
    "significant": "Is A2 significant?",
    "plausible": "Is the drift small enough to be Yarkovsky’s?",
    "tracklets": "Does it hold without isolated tracklets?",
}
EXPLANATION_LABELS: dict[Cause, str] = {
    "yarkovsky": "Likely cause: the Yarkovsky effect",
    "radiation_pressure": "Likely cause: radiation pressure",
    "outgassing": "Likely cause: outgassing",
    "astrometry": "Likely cause: faulty astrometry",
    "unexplained": "Unexplained",
}

# Tables and regressions work in 10⁻⁴ au/My and 10⁻¹⁵ au/d², where the values are of order one.
DRIFT_SCALE, A2_SCALE = 1e4, 1e15

_ORDINARY = re.compile(r"[0-9][0-9A-Z]{0,19}( [0-9A-Z]{1,19})?")


def display_name(name: str) -> str:
    """A minor planet's number goes in brackets."""
    return f"({name})" if is_number(name) else name


def file_stem(name: str) -> str:
    """The name of an object's files, which depends on its own name alone.

    Numbers and designations keep their spelling, with `_` for the space. Any other name gets a
    hash after a hyphen, which those never hold. So no two objects collide, even where file names
    ignore case, and no name can leave the folder.
    """
    if _ORDINARY.fullmatch(name):
        return name.replace(" ", "_")
    readable = "_".join(re.findall(r"[0-9A-Za-z]+", name))[:40] or "object"
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()
    return f"{readable}-{digest[:16]}"
