"""The check by simulation of the power and level that a design claims. `lint` and `build` make it, `calc` does not."""
