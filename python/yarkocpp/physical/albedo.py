"""How likely a body on a given orbit is to be dark, middling or bright."""

from ..datafiles import built_in_table
from ..settings import Settings


def albedo_fractions(
    a: float, e: float, i: float, H: float, settings: Settings
) -> tuple[float, float]:
    """The probabilities of the dark and the middle albedo class."""
    table = built_in_table("population")
    if settings.granvik_grid is None:
        place = {"a": a, "e": e, "i": i, "H": H}
        box = next(box for box in table["box"] if _holds(box, place))
        dark, middle = box[settings.thermal_model]
        return dark, middle

    from .granvik import open_grid

    shares = open_grid(settings.granvik_grid).source_regions(a, e, i, H)
    regions = [table["fractions"][name] for name in table["regions"][settings.thermal_model]]
    dark, middle = shares @ regions
    return min(float(dark), 1.0), float(middle)


def _holds(box: dict[str, list[float]], place: dict[str, float]) -> bool:
    return all(box[key][0] <= value < box[key][1] for key, value in place.items() if key in box)
