"""Which level comes next."""
