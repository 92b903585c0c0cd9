"""The pure formulas of the 2020 thesis on inverter topologies, a file for each subject.

Start with `lcoe.py`. It takes the capital from `upfront_cost.py`, the availability from
`reliability.py` and the cost of repairs from `failure_cost.py`.
"""
