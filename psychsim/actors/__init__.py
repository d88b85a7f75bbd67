"""How a subject sees, decides and learns: one model a file."""
