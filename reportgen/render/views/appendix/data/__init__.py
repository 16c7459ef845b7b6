"""Each set of observed data, and what a table of participants adds to its results."""
