"""The sample size determination: its statement, its assumptions and its sensitivity tables."""
