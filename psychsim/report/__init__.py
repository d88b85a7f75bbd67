"""Figures, the methods text, and the HTML pages that hold them."""
