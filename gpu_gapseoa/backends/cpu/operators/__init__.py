"""The numba kernels. Each has the name of its operator in the protocol."""
