"""The bust of a person who is seen in colour only: a given shape, painted from the images."""
