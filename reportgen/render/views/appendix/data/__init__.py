"""What a table of participants adds to the observed results."""
