"""What the two motion models of Sundareswaran & Vaina (1994) share."""
