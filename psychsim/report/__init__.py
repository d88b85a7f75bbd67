"""Figures, the HTML pages, and the folders of results."""
