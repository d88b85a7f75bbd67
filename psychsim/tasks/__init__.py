"""What is shown, in the experimenter's units."""
