"""The release, in a module of its own so that every layer can name it."""

VERSION = "0.3.0"
