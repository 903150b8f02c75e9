"""Where someone may be: from depth, key points and outside boxes, and where to look."""
