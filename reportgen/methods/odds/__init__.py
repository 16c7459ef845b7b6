"""The test under proportional odds, and its behaviour in a large trial."""
