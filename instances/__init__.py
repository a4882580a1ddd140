"""The benchmark catalog and an example shop; installed as gpu_gapseoa.instances."""
