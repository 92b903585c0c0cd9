"""Times whole `feedin` processes against the project's targets. Run with `make bench`."""
