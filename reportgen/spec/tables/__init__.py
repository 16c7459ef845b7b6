"""The tables of historical trials and of subjects that a spec names."""
