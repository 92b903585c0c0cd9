"""One module for each regulator's method. Nothing here reads or writes a file."""
