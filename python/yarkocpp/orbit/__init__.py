"""Orbits: propagating, fitting, converting, reading and writing them."""
