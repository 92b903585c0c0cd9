"""What the pipeline builds, with no Dagster in it.

Start at `registry.py`, which gives each table's rows, inputs and checks. `graph.py` adds the files
and series that they read. `expectations.py` has what a result must satisfy before it is stored.
"""
