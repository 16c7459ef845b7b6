"""The results on observed data: the planned test, and what a table of subjects adds to it."""
