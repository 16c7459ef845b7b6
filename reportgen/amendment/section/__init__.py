"""What changed in the text of the statistical section. Both versions are written and compared, so nothing is missed."""
