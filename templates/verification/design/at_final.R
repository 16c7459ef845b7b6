{% if plan.seeks_beta %}
# The futility boundaries spend the beta for which these events are just enough.
needed <- function(beta) {
  getSampleSizeSurvival(design_with(beta, final), typeOfComputation = {{ power.formula }}, thetaH0 = margin,
                        hazardRatio = effect, allocationRatioPlanned = ratio)$maxNumberOfEvents
}
design <- design_with(uniroot(function(beta) needed(beta) - final, c(0.0005, 0.85), tol = 1e-8)$root, final)
{% elif boundaries and boundaries.floats %}
design <- design_with(0.2, final)  # beta does not enter the power
{% endif %}
{% set label = "Power at the expected events" if ours.power_at_events is none else "Power at the required events" %}
{% if power.of_arms %}
check({{ label }}, {{ ours.stated_power }}, power_in(arms, {{ date }}), "formula")
{% if ours.superiority_power is not none %}
check("Power for superiority", {{ ours.superiority_power }}, power_in(arms, {{ date }}, 0), "formula")
{% endif %}
{% else %}
check({{ label }}, {{ ours.stated_power }}, power_at(final, ratio), {{ power.by }}, {{ plan.tolerance }})
{% endif %}
{% if margin.moves %}
check({{ margin.labels }}, {{ margin.ours }}, margin_at(error_at(final, ratio)), "formula")
{% endif %}
{% if power.is_direct and not ours.looks %}
{% set alone = (", looks = alone" if power.in_both_sets else "")|as_code %}
{% if power.in_both_sets %}
alone <- getDesignGroupSequential(kMax = 1, alpha = alpha)  # for either set
{% endif %}
{% if power.formula == "Schoenfeld" %}
check("Least favourable hazard ratio that succeeds", {{ ours.critical_hazard_ratio }},
      plan_at(final, ratio{{ alone }})$criticalValuesEffectScale[1], "rpact", {{ plan.tolerance }})
{% endif %}
{% if ours.per_protocol %}
check("Power in the per-protocol set alone", {{ ours.per_protocol.power }},
      power_at((1 - {{ power.excluded }}) * final, ratio{{ alone }}), "rpact", {{ plan.tolerance }})
{% endif %}
{% if ours.superiority_power is not none and not power.in_both_sets %}
check("Power for superiority", {{ ours.superiority_power }}, power_at(final, ratio, limit = 1), "rpact")
{% endif %}
{% endif %}
