"""The assumed world: curves, effects, accrual, dropout, and integrals over follow-up."""
