"""The workspace on disk: snapshots, vintages, publications and the warehouse."""
