"""The statistical tests, each with its power and its analysis of data."""
