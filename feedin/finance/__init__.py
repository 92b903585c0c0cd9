"""Discounting, loans, tax and IRR on arrays, shared by the methods' formulas.

Years run down the first axis and scenarios across. `year` is the column 1, 2, ... of operating
years, and rates are fractions. A function marked `@primitive` is stored in publications under its
name, so that name cannot change. `years.py` has the building blocks.
"""
