"""Where solving meets the simulator: a design as scenarios, and a size that is found from them."""
