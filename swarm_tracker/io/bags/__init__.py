"""Bags: reading, salvage, the choice of topics, and writing."""
