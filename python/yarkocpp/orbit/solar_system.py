"""The ephemeris, which the readers of observations need as well."""

from ..solar_system import EARTH, SUN, solar_system, sun_state

__all__ = ["EARTH", "SUN", "solar_system", "sun_state"]
