"""Text that starts with its size, as the benchmark files do."""
