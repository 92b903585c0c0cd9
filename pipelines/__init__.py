"""The application: Dagster definitions and the command line."""
