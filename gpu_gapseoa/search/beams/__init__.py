"""Beam search, from both ends or from the front."""
