"""Whether the images can be taken as they come: which way is up, and whether depth fits colour."""
