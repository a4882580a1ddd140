"""The two-ended beam search."""
