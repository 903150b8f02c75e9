"""Whether people were found at all, and kept their ids: recall, precision and IDF1."""
