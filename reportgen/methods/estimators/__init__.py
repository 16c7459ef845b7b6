"""Estimates from data: one value per data set of a batch, and NaN where the fit fails."""
