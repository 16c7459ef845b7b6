{% set size = script.size %}
{% set accrual = size.world.accrual %}
{% if size.subject.one_arm %}
{% if size.has_arms %}

# Wherever there are two figures, the first is for the known control curve, which has no subjects.
{% if size.finds_arms %}
parts <- c(0, 1)
{% endif %}
{% endif %}
{% else %}

# Wherever there are two figures, the control arm's is first.
allocation <- {{ size.allocation[1] }} / {{ size.allocation[0] }}  # treatment to control
ratio <- allocation  # of the arms themselves, once they are known
{% if size.finds_arms or (size.is_joint and not size.obstacle) %}
parts <- c(1, allocation) / (1 + allocation)
{% endif %}
{% endif %}
{% set comparisons = script.results.comparisons %}
{% if comparisons %}
# "arms", the events and the power are those of one comparison: the control and one treatment.
treatments <- {{ size.treatments }}
total_of <- function(arms) arms[1] + treatments * arms[2]
{% if comparisons.spans_analyses %}
# The level of each comparison is taken as the protocol states it.
each_alpha <- {{ comparisons.one_sided_alpha }}
{% elif script.source.spec.arms.comparisons == "dunnett" %}
# Dunnett's critical value. The comparisons are independent once the control arm's part, u, is given.
correlation <- allocation / (1 + allocation)
all_below <- function(z) {
  given <- function(u) dnorm(u) * pnorm((z - sqrt(correlation) * u) / sqrt(1 - correlation))^treatments
  integrate(given, -Inf, Inf, rel.tol = 1e-12)$value
}
each_alpha <- pnorm(-root(function(z) all_below(z) - (1 - {{ size.overall_alpha }}), 2))
{% else %}
each_alpha <- {{ size.overall_alpha }} / treatments
{% endif %}
{% if not comparisons.spans_analyses %}
heading("Comparisons with the control")
check("Critical value of each, z", {{ comparisons.critical_z }}, qnorm(1 - each_alpha), "formula")
{% endif %}
{% endif %}
{% set total = ("total_of(arms)" if comparisons else "sum(arms)")|as_code %}
{% if size.splits and size.has_arms and size.subject.one_arm %}
arms_of <- function(total) c(0, total)
{% elif size.splits and size.has_arms and comparisons %}
arms_of <- function(total) {
  each <- round(total * allocation / (1 + treatments * allocation))
  c(total - treatments * each, each)
}
{% elif size.splits and size.has_arms %}
arms_of <- function(total) c(down(total / (1 + allocation)), total - down(total / (1 + allocation)))
{% endif %}
{% if accrual and (script.has_calendar or (size.has_arms and accrual.is_absolute)) %}
{% if accrual.half_by %}
# Entry is truncated exponential.
decay <- uniroot(function(a) expm1(-a * {{ accrual.half_by }}) / expm1(-a) - 0.5, c(-1, 1.1), {# -#}
extendInt = "upX", tol = 1e-12)$root
enrolled <- function(t) expm1(-decay * t / {{ accrual.duration }}) / expm1(-decay)
{% elif not accrual.is_instant %}
starts <- {{ accrual.starts }}
rates <- {{ accrual.rates }}  # of enrolment from each start{% if not accrual.is_absolute %}, relative{% endif +%}
{% if accrual.is_absolute or script.integrates %}
enrolled <- function(t) accumulated(t, starts, rates)
{% endif %}
{% endif %}
{% if accrual.duration is none %}
accrual_of <- function(arms) root(function(t) enrolled(t) - {{ total }}, sum(arms) / max(rates))
{% else %}
accrual_of <- function(arms) {{ accrual.duration }}
{% endif %}
{% if not size.seeks_follow_up %}
follow_up <- {{ accrual.given.follow_up }}
{% endif %}
end_of <- function(arms) accrual_of(arms) + follow_up
{% elif size.has_end %}
end_of <- function(arms) NA  # the design has no calendar
{% endif %}
{% if size.given_arms and size.has_arms %}
arms <- {{ size.given_arms }}
{% if not size.subject.one_arm %}
ratio <- arms[2] / arms[1]
{% endif %}
{% endif %}
{% if size.is_joint and not size.obstacle %}
other_primaries <- list()
{% endif %}
