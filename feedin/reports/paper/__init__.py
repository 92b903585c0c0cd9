"""The decision paper, in Word."""
