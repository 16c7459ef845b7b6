"""The largest inputs that are accepted. Anything larger is refused before any work is done."""

SPEC_BYTES = 1_000_000
NESTING = 20
GRID_CELLS = 10_000
GRID_AXES = 4
REPLICATES = 1_000_000
TABLE_ROWS = 1_000_000
TABLE_BYTES = 500_000_000
COVARIATE_LEVELS = 50
SIMULATED_SUBJECTS = 200_000
LOOKS = 20
FAULTS = 200

# Magnitudes beyond these could overflow a calculation.
SMALLEST = 1e-9
LARGEST = 1e9
LARGEST_RATIO = 1e6
LARGEST_ALLOCATION = 1_000
