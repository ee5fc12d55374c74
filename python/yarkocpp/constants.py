"""Constants and unit conversions shared by the whole package."""

import math

AU_KM = 149_597_870.7
LIGHT_KM_S = 299_792.458
GM_SUN = 2.9591220828411956e-4  # au³/d², DE440
DAY_S = 86_400.0
YEAR_DAYS = 365.25
J2000_JD = 2_451_545.0
J2000_MJD = 51_544.5
ARCSEC = math.pi / 648_000  # radians
OBLIQUITY = 84_381.448 * ARCSEC  # turns ecliptic J2000 axes into ICRF axes
