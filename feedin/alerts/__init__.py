"""What to tell the people who run a workspace, and telling them once."""
