"""The tests that compare constant hazards."""
