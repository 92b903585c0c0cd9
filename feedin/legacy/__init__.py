"""Support for workspaces that an earlier release wrote.

`migration` brings such a workspace up to today's format when it is opened, and repairs lost files
of values. `format_1` is a frozen copy of the first release's formulas, which give its publications
their seals. Never change a figure there.
"""
