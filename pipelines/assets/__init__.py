"""The assets. Each is a few lines around plain functions of the library."""
