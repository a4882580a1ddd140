"""Fills a store with runs."""
