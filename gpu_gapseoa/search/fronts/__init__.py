"""The search for several objectives at once."""
