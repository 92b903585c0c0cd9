"""The assets, in the order in which they run: `inputs`, `series`, `tables`, `outputs`."""
