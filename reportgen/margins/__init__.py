"""Fixed margins and their conversions, meta-analysis, and retention of a historical effect."""
