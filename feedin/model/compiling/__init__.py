"""Compiles a traced method to machine code, for sweeps of many scenarios.

Start with `kernel.py`. `unrolling.py` turns the trace into a `graph.py` of arithmetic on single
numbers, with the help of `over_years.py` and `solvers.py`, and `assembly.py` writes that for LLVM.
NumPy stays the reference: a scenario that a kernel is unsure of is run again with NumPy.
"""
