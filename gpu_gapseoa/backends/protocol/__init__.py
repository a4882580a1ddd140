"""What a backend gives the search. Each operator has this one name on every backend.

All times here are ticks (see ticks.py), and every order is a permutation of 0 .. jobs - 1.
"""
