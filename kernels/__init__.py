"""CUDA C++ sources, one operator per file; installed as gpu_gapseoa.kernels."""
