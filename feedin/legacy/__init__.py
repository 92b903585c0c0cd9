"""The frozen formulas and the migrations of older workspace formats."""
