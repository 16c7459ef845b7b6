"""A margin on every scale, and the steps that lead to it from historical trials."""
