"""Mathematics about the models, for replications: it simulates no experiment."""
