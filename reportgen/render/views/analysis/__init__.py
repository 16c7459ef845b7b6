"""The views of how the trial will be analysed: its plan, and each endpoint's estimand, method and margin."""
