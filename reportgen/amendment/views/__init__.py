"""The comparison in the words and formats of the amendment table."""
