"""The testing strategy of a solved design: its analyses, boundaries, hypotheses and interim decisions."""
