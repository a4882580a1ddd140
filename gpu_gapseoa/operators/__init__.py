"""The kernels as operators on populations, for algorithms of your own."""
