
{% set target = size.given.power if subject.leads else plan.target %}
{% if target %}
target <- {{ target }}
{% endif %}
{% set beta = ("1 - target" if target else "0.2")|as_code %}
{% if plan.seeks_beta or (boundaries and boundaries.floats) %}
{% else %}
{% if not target %}
# Beta does not enter the power.
{% endif %}
{% if boundaries %}
design <- design_with({{ beta }})
{% elif power.in_both_sets %}
# The per-protocol set is like an earlier analysis of part of the events, which must cross the same boundary.
design <- getDesignGroupSequential(alpha = alpha, beta = {{ beta }}, informationRates = c(1 - {{ power.excluded }}, 1),
                                   typeOfDesign = "noEarlyEfficacy", futilityBounds = qnorm(1 - alpha))
{% else %}
design <- getDesignGroupSequential(kMax = 1, alpha = alpha, beta = {{ beta }})
{% endif %}
{% endif %}
{% if power.of_risks %}
horizon <- {{ given.horizon }}
{% if world.competes %}
own <- hazard * c(1, effect)
risks <- own / (own + competing) * (1 - exp(-(own + competing) * horizon))
{% else %}
risks <- 1 - c(surviving(horizon), surviving(horizon, effect))
{% endif %}
loss <- dropout{% if world.intercurrent %} + intercurrent{% endif +%}
followed <- exp(-horizon * loss){% if world.unevaluable %} * (1 - {{ world.unevaluable }}){% endif +%}
limit <- {{ margin.own_limits }}
is_ratio <- {{ ours.scale == "risk_ratio" }}
power_in <- function(arms) {
  known <- arms * followed
  getPowerRates(design, riskRatio = is_ratio, thetaH0 = limit, pi2 = risks[1], pi1 = risks[2],
                directionUpper = harm < 0, maxNumberOfSubjects = sum(known),
                allocationRatioPlanned = known[2] / known[1])$overallReject
}
{% else %}
plan_at <- function(events, ratio, truth = effect, limit = margin, side = harm, looks = design) {
  # The curve and the subjects do not enter the power at a given number of events.
  getPowerSurvival(looks, typeOfComputation = {{ power.formula }}, thetaH0 = limit, hazardRatio = truth,
                   directionUpper = side < 0, allocationRatioPlanned = ratio, maxNumberOfEvents = max(events, 1),
                   lambda2 = 1, maxNumberOfSubjects = 2 * ceiling(events) + 100)
}
{% if margin.moves or power.has_estimate_limit %}
error_at <- function(events, ratio) (1 + ratio) / sqrt(ratio * events)
{% endif %}
{% if power.is_direct %}
power_at <- function(events, ratio, ...) plan_at(events, ratio, ...)$overallReject
{% else %}
power_at <- function(events, ratio) {
{% if subject.is_equivalence %}
  one_sided <- function(limit, side) plan_at(events, ratio, effect, limit, side)$overallReject
  power <- max(one_sided(margin[1], harm) + one_sided(margin[2], -harm) - 1, 0)
{% elif margin.moves %}
  power <- plan_at(events, ratio, limit = margin_at(error_at(events, ratio)))$overallReject
{% else %}
  power <- plan_at(events, ratio)$overallReject
{% endif %}
{% if power.has_estimate_limit %}
  # The estimate must keep to its own limit too.
  min(power, pnorm(harm * log({{ margin.estimate_limit }} / effect) / error_at(events, ratio)))
{% else %}
  power
{% endif %}
}
{% endif %}
{% endif %}
