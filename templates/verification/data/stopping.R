{% if seen.conditional_power or seen.adjusted %}
look <- {{ seen.look }}
{% endif %}
{% if seen is sameas analysis.ours and seen.futility_crossed is not none and boundaries.has_futility %}
check("Futility boundary crossed", {{ seen.futility_crossed }}, {# -#}
{% if boundaries.given.futility.hazard_ratio %}
harm * (estimate - log({{ boundaries.floor_at(seen.look) }})) > 0, "formula", exact)
{% else %}
z < design$futilityBounds[look], "formula", exact)
{% endif %}
{% endif %}
{% if seen.conditional_power %}
conditional_power <- function(drift, t = information[look]) {
  pnorm((z * sqrt(t) + drift * (1 - t) - tail(design$criticalValues, 1)) / sqrt(1 - t))
}
check("Conditional power at the observed effect", {{ seen.conditional_power.observed }},
      conditional_power(z / sqrt(information[look])), "formula", loose)
{% if seen.conditional_power.observed_with_limit is not none %}
within <- pnorm(harm * (log({{ margin.estimate_limit }}) - estimate) / se / sqrt(information[look] * (1 - information[look])))
check("The same, with the limit on the estimate", {{ seen.conditional_power.observed_with_limit }},
      min(within, conditional_power(z / sqrt(information[look]))), "formula", loose)
{% endif %}
{% if plan.has_final_power and power.formula == "Schoenfeld" and ours.power_at_events is not none %}
check("Conditional power at the assumed effect", {{ seen.conditional_power.design }},
      conditional_power(harm * log(margin / effect) * sqrt(ratio * final) / (1 + ratio)), "formula", loose)
{% endif %}
{% endif %}
{% if seen.adjusted %}
# The chance of a result as extreme in the stagewise ordering, if z has this mean.
as_extreme <- function(mean) {
{% if analysis.is_at_first_look %}
  pnorm(mean - z)
{% else %}
  t <- information[1:look] / information[look]
  lower <- {% if boundaries.given.binding %}design$futilityBounds[1:look]{% else %}rep(-Inf, look){% endif +%}
  bounds <- rbind(replace(lower, look, z - 1), replace(design$criticalValues[1:look], look, z))
  chances <- getGroupSequentialProbabilities(pmin(pmax(sweep(bounds, 2, mean * sqrt(t)), -6), 7), t)
  sum(chances[3, ] - chances[2, ])
{% endif %}
}
means <- sapply(c(0.5, alpha, 1 - alpha), function(chance) {
  uniroot(function(mean) as_extreme(mean) - chance, z + c(-1, 1), extendInt = "upX", tol = 1e-9)$root
})
adjusted <- exp(estimate + harm * se * (z - means))
check(c("Median-unbiased estimate", "Its lower limit", "Its upper limit", "Stagewise p-value"),
      {{ [seen.adjusted.value, seen.adjusted.lower, seen.adjusted.upper, seen.adjusted.p_value] }},
      c(adjusted[1], sort(adjusted[-1]), as_extreme(0)), {{ "formula" if analysis.is_at_first_look else "rpact" }}, loose)
{% endif %}
