"""The numbers that steer the default search, and where their defaults come from."""
