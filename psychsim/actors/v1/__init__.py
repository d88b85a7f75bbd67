"""What the actors that read a population of V1 units share."""
