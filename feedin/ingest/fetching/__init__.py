"""Downloads series from their publishers."""
