"""Protocol sections for time-to-event non-inferiority and equivalence trials."""
