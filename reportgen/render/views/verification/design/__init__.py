"""The design in R: the assumed world, the margin, and the power and size that follow from them."""
