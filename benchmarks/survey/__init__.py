"""The parts of features.py. Each takes kinds of shop, sizes or None for its own, and a seed."""
