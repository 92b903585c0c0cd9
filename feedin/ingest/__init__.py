"""From a file or download to validated observations."""
