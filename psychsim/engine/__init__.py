"""The SimPy timeline, batches and workers."""
