"""What scores a pose: one cue in each file, and the learnt surface in `bust`."""
