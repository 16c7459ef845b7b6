"""The finished HTML as PDF/A."""
