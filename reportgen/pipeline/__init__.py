"""From a spec to its results: solving the design, sweeping its inputs, simulating and reviewing it."""
