"""Simulated asteroids and observations with a known truth."""
