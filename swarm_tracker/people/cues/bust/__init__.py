"""The learnt surface of one person's head and shoulders, and the cues that it gives."""
