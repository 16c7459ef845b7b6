{% if boundaries and boundaries.floats %}
# The boundaries depend on the final events, which are no fewer than a single analysis would need.
single <- getDesignGroupSequential(kMax = 1, alpha = alpha, beta = 1 - target)
least <- getSampleSizeSurvival(single, typeOfComputation = {{ power.formula }}, thetaH0 = margin, hazardRatio = effect,
                               allocationRatioPlanned = ratio)$maxNumberOfEvents
{% if boundaries.is_counted %}
least <- max(least, max(counts) / 0.951)
{% endif %}
surplus <- function(events) power_at(events, ratio, looks = design_with(1 - target, events)) - target
events <- uniroot(surplus, least * c(1, 1.1), extendInt = "upX", tol = 1e-6)$root
{% elif power.is_direct %}
events <- getSampleSizeSurvival(design, typeOfComputation = {{ power.formula }}, thetaH0 = margin, hazardRatio = effect,
                                allocationRatioPlanned = ratio)$maxNumberOfEvents
{% else %}
events <- root(function(events) power_at(events, ratio) - target, 500)
{% endif %}
