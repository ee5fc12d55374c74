"""Orbits: propagating, converting and reading them."""
