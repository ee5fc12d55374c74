"""What coming apparitions would add to the measurement of A2."""
