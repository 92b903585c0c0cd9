"""Turns a trace into one vector loop: years unrolled, constants folded, solved values iterated."""
