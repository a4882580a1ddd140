"""The parts of benchmarks/gpu.py. Each is given the options, and yields rows of figures."""
