"""The last stage: the doubts that a regulator's statistician would raise, each with a remedy."""
