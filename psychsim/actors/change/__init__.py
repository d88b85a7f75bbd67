"""The parts of the change-based actor (Moazzezi 2011)."""
