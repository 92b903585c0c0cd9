"""Finds dated columns in a grid, whatever its shape, and picks the one that holds a series."""
