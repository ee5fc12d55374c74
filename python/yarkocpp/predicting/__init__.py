"""Where an asteroid will be, and how well that is known."""
