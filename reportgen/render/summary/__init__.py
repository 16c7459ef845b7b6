"""The short summary of a design that `calc` prints and a notebook shows."""
