"""The command line. A command parses its options, makes one call to `feedin.api`, and prints.

Start at `contents.py`, which lists every command with its function. That function's docstring is
the command's help, and its call is in the module of the same name in `feedin.api`. Every module
here is loaded for `--help`, so none may import a heavy library at its top.
"""
