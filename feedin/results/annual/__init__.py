"""The annual methods, each joined to its year's parameters and series."""
