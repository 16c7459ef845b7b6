"""The tests on the Cox model, and their size formulas."""
