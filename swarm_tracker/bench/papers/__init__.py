"""The experiments of the papers that the filters come from."""
