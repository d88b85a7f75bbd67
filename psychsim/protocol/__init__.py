"""Read YAML, apply overrides, validate, and expand into a schedule."""
