"""What the pages and figures call things, and the colours that they give them."""

from collections.abc import Mapping
from typing import Any

from ..text.names import is_number

Record = Mapping[str, Any]
"""One object's result, as `Detection.to_dict()` gives it. Any key but the name may be absent."""

# Okabe & Ito's palette, which readers with any common colour blindness can tell apart.
# Colour never carries a distinction alone: shape, dashes or words go with it.
BLUE, SKY, VERMILION, ORANGE = "#0072b2", "#56b4e9", "#d55e00", "#e69f00"
INK, GREY = "#1c2430", "#7b8491"

VERDICT_LABELS = {
    "accepted": "Accepted",
    "tracklet_dependent": "Tracklet-dependent",
    "too_large": "Too large",
    "not_significant": "Not significant",
    "drift_undetectable": "Drift undetectable",
    "orbit_too_uncertain": "Orbit too uncertain",
    "failed": "Failed",
}
SPURIOUS = ("too_large", "tracklet_dependent")
SIGNIFICANT = ("accepted", *SPURIOUS)

TEST_QUESTIONS = {
    "orbit": "Is the orbit well known?",
    "detectable": "Could a drift show over this arc?",
    "significant": "Is A2 significant?",
    "plausible": "Is the drift small enough to be Yarkovsky’s?",
    "tracklets": "Does it hold without isolated tracklets?",
}
EXPLANATION_LABELS = {
    "yarkovsky": "Likely cause: the Yarkovsky effect",
    "radiation_pressure": "Likely cause: radiation pressure",
    "outgassing": "Likely cause: outgassing",
    "astrometry": "Likely cause: faulty astrometry",
    "unexplained": "Unexplained",
}

# Tables and regressions work in 10⁻⁴ au/My and 10⁻¹⁵ au/d², where the values are of order one.
DRIFT_SCALE, A2_SCALE = 1e4, 1e15


def display_name(name: str) -> str:
    """A minor planet's number goes in brackets."""
    return f"({name})" if is_number(name) else name
