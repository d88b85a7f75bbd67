"""Sweeps and power."""
