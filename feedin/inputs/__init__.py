"""The series and parameters as they were known on one day: all that a method may read.

Start with `snapshot.InputSnapshot`. Its parameters come from the files of `data/`, which
`parameters.py` reads and `parameter_rules.py` and `ranges.py` check. `methods/loading.py` makes a
snapshot from a workspace.
"""
