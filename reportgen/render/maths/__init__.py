"""A template's LaTeX as text, as typeset outlines for HTML and PDF, and as Word's equations."""
