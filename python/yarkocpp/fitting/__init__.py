"""Fitting an orbit to astrometry: the fitter, its result, and the files that it writes."""
