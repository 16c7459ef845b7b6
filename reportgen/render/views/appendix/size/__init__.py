"""The working of an endpoint's sample size and power."""
