"""An endpoint's observed results as a whole: each analysis set, the conclusion, and what a table of subjects adds."""
