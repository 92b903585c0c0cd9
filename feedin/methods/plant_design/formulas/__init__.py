"""The pure formulas of the 2020 thesis on inverter topologies."""
