"""Turns a file of any supported format into grids of cells, and cells into dates and numbers."""
