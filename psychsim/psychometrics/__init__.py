"""Fits, thresholds, learning curves and comparisons: tables in, tables out."""
