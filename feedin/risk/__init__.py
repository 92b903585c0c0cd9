"""Ranges in place of single numbers: sweeps of any method, and the tariff outlook."""
