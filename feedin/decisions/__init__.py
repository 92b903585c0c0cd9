"""Publishing a period, and proving what was published."""
