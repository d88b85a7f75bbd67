"""Write and read runs, read human files, and export."""
