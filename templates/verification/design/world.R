{% if part.needs_curves %}
{% if world.has_incidences %}
# The cause-specific hazards that give the control arm its cumulative incidences.
incidence <- function(own, other, t) own / (own + other) * (1 - exp(-(own + other) * t))
{% if world.own_incidence %}
{% set curve = world.own_incidence %}
hazard_beside <- function(other) root(function(own) incidence(own, other, {{ curve.at }}) - {{ curve.risk }}, {# -#}
1 / {{ curve.at }})
{% else %}
hazard_beside <- function(other) {{ world.hazards }}
{% endif %}
{% if world.competing %}
competing <- {{ world.competing }}
{% else %}
{% set other = given.competing %}
competing <- rep(root(function(h) incidence(h, hazard_beside(h), {{ other.at }}) - {{ other.risk }}, {# -#}
{{ other.risk }} / {{ other.at }} / 2), 2)
{% endif %}
hazard <- hazard_beside(competing[1])
{% else %}
{% if world.is_exponential %}
hazard <- {{ world.hazards }}  # on control
{% endif %}
{% if world.competes %}
competing <- {{ world.competing }}
{% endif %}
{% endif %}
{% if world.shares %}
shares <- {{ world.shares }}  # of the strata
{% endif %}
{% if part.needs_surviving %}
# The share free of the event at t, with the control's hazard multiplied by a factor.
{% if world.is_exponential and world.shares %}
surviving <- function(t, factor = 1) drop(exp(-factor * outer(t, hazard)) %*% shares)
{% elif world.is_exponential %}
surviving <- function(t, factor = 1) exp(-factor * hazard * t)
{% elif world.shares %}
surviving <- function(t, factor = 1) {
  drop(matrix({{ world.curves }}, length(t))^factor %*% shares)
}
{% else %}
surviving <- function(t, factor = 1) ({{ world.curves }})^factor
{% endif %}
{% endif %}
{% endif %}
{% if world.effect and (part.has_power or part.needs_events) and subject.sought != "effect" %}
effect <- {{ world.effect }}  # the assumed hazard ratio
{% endif %}
{% if part.needs_loss %}
{% if subject.leads %}
{% set share = subject.spec.dropout and subject.spec.dropout.share_censored %}
{% if share %}
lost <- function(h) integrate(function(t) exp(-t) * surviving(t / h), 0, Inf, rel.tol = 1e-10)$value
common <- root(function(h) lost(h) - {{ share }}, 0.1)
{% endif %}
dropout <- {{ world.dropout }}  # as hazards
{% endif %}
{% if world.intercurrent %}
intercurrent <- {% for hazards in world.intercurrent %}{{ hazards }}{% if not loop.last %} +
  {% endif %}{% endfor +%}
{% endif %}
{% endif %}
{% if part.needs_events %}
{% if world.chances %}
events_by <- function(time, arms, truth) arms * {{ world.chances }}
{% else %}
{% set loss %}dropout{% if world.intercurrent %} + intercurrent{% endif %}{% if world.competes %} + competing{% endif %}{% endset %}
{% if part.integrates %}
{% set longest = world.accrual.given.max_follow_up %}
{% set to_horizon = part.has_power and power.written and power.written.of_curves %}
# Fine steps of follow-up, with a column for each arm: its curve's height and fall, and the chance of being observed.
steps_to <- function(time, arms, {% if to_horizon %}last = {% if longest %}min(time, {{ longest }}){% else %}time{% endif %}, {% endif %}truth = effect) {
  t <- {% if to_horizon %}last{% elif longest %}min(time, {{ longest }}){% else %}time{% endif %} * seq(0, 1, length.out = 50001)^2
  middle <- t[-1] - diff(t) / 2
{% if world.accrual.is_instant %}
  entered <- middle < time
{% else %}
  entered <- enrolled(pmin(pmax(time - middle, 0), accrual_of(arms))) / enrolled(accrual_of(arms))
{% endif %}
  curves <- cbind(surviving(t), {{ world.treated }})
  list(t = t, free = curves[-1, ] - diff(curves) / 2, fall = -diff(curves),
       seen = exp(-outer(middle, {{ loss|as_code }})) * entered{% if world.unevaluable %} * (1 - {{ world.unevaluable }}){% endif %})
}
{% endif %}
{% if world.suits_rpact %}
events_by <- function(time, arms, truth = effect) {
  accrual <- accrual_of(arms)
  loss <- {{ loss|as_code }}
  chances <- sapply(hazard, function(lambda) {
    found <- getEventProbabilities(
      time, lambda2 = lambda, hazardRatio = truth, maxNumberOfSubjects = 1000,
      accrualTime = c(starts[starts < accrual], accrual), accrualIntensity = rates[starts < accrual] / max(rates) / 2,
      dropoutRate2 = 1 - exp(-loss[1]), dropoutRate1 = 1 - exp(-loss[2]), dropoutTime = 1)
    c(found$eventProbabilities2, found$eventProbabilities1)
  })
  arms * drop(chances{% if world.shares %} %*% shares{% endif %}){#
#}{% if world.unevaluable %} * (1 - {{ world.unevaluable }}){% endif +%}
}
{% else %}
events_by <- function(time, arms, truth = effect) with(steps_to(time, arms, truth = truth), arms * colSums(fall * seen))
{% endif %}
{% endif %}
{% endif %}
