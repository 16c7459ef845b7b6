"""The two estimators of the proportional odds model, and the iteration that they share."""
