
# The statistics of all comparisons are simulated under their null hypotheses. That gives the ratio of the familywise
# error to the error of one, which is alpha. The tolerance is over five standard errors.
set.seed(1)
draws <- 5e5
shared <- allocation / (1 + allocation)
scores <- succeeded <- matrix(0, draws, treatments)
running <- scores == 0
floors <- {% if boundaries.given.binding %}c(design$futilityBounds, -Inf){% else %}rep(-Inf, length(information)){% endif +%}
for (look in seq_along(information)) {
  steps <- sqrt(shared) * rnorm(draws) + sqrt(1 - shared) * matrix(rnorm(draws * treatments), draws)
  scores <- scores + sqrt(diff(c(0, information))[look]) * steps
  z <- scores / sqrt(information[look])
  succeeded <- succeeded | (running & z >= design$criticalValues[look])
  running <- running & z >= floors[look]
}
familywise <- {{ size.overall_alpha }}
check("Familywise error, simulated", familywise, alpha * mean(rowSums(succeeded) > 0) / mean(succeeded), "formula",
      0.004 * sqrt(familywise))
