"""What is known or assumed of the body, and the largest drift that this allows."""
