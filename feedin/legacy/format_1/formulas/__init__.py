"""The formula modules of release 0.1. Only their imports differ."""
