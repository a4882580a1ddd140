"""The numba backend: penguins in SIMD lanes, blocks of lanes across threads."""
