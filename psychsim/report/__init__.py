"""seaborn figures and the HTML page."""
