"""Scoring of region trackers on sequences laid out like OTB's."""
