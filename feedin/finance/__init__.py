"""Discounting, loans, tax and IRR on arrays: years down the first axis, scenarios across."""
