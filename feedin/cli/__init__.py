"""The command line. A command imports the heavy libraries it needs, so short ones start fast."""
