"""Turns a store into tables, tests and figures."""
