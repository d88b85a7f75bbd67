"""Reward prediction, and how far to trust it."""
