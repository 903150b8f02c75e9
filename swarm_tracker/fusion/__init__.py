"""Several cameras' people as one set. docs/cameras.md is its manual."""
