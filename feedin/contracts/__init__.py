"""The rates in force under signed agreements."""
