"""When each hypothesis is tested, and against what: the interim analyses and the control of multiplicity."""
