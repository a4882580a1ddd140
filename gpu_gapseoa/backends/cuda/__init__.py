"""The CuPy backend. Only gpu.py and loading.py call CuPy."""
