"""The constant offsets between an estimate and its reference."""
