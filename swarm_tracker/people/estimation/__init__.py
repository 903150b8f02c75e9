"""One person's pose: motion, noise, gating and the search."""
