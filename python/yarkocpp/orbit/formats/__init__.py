"""One reader for each format of orbits; each yields `entry.WrittenOrbit`."""
