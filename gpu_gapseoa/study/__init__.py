"""Sweeps over many seeds, their store, statistics and the report."""
