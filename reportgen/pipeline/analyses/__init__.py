"""The third stage: everything that is reported about a solved design."""
