"""Splits a file into cells of text, and tells what a cell holds."""
