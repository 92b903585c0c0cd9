"""What the installed methods compute from an input snapshot."""
