"""A table of subjects: which rows are analysed, and each one's arm, time, ending and covariates."""
