"""Joins dated parameters and index series into the cases and rows of each result table."""
