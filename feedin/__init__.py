"""Renewable feed-in tariffs from published index series."""

__version__ = "0.1.0"
