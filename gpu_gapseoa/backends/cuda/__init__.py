"""The CuPy backend. Only gpu.py calls CuPy."""
