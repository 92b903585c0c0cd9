"""The series and parameters as they were known on one day, and what any method makes of them."""
