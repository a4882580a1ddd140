"""The ways in which cells can hold a shop."""
