"""Astrometry: the table, one reader per format, weights, debiasing and observers."""
