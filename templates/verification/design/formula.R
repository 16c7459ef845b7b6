{% set formula = power.written %}
{% set name = formula.name %}
# rpact does not have this power. The limits rise with the treatment's events, and that on the side of loss is first.
{% if formula.limits %}
limits <- {{ formula.limits }}
{% elif name == "hazard-difference" %}
limits <- hazard * (margin - 1)
{% elif name == "rmst" %}
limits <- sapply(margin, function(factor) {
  integrate(function(t) surviving(t) - surviving(t, factor), 0, {{ given.horizon }}, rel.tol = 1e-9)$value
})
{% elif name == "milestone" %}
limits <- surviving({{ given.horizon }}) - surviving({{ given.horizon }}, margin)
{% else %}
limits <- log(margin)
{% endif %}
{% if formula.of_events %}
power_at <- function(total, ratio, against = limits) {
  arms <- c(1, ratio)
{% else %}
power_in <- function(arms, time = end_of(arms), against = limits) {
{% endif %}
{% if formula.of_curves %}
  steps <- steps_to(time, arms, {{ given.horizon }})
{% if name == "rmst" %}
  # The area under each curve, and the area that remains after each step (Royston and Parmar 2013).
  areas <- steps$free * diff(steps$t)
  values <- colSums(areas)
  weights <- apply(areas, 2, function(area) sum(area) - cumsum(area) + area / 2)
{% else %}
  # The height of each curve, with Greenwood's variance.
  values <- 1 - colSums(steps$fall)
  weights <- rep(values, each = nrow(steps$fall))
{% endif %}
  truth <- values[1] - values[2]
  se <- sqrt(sum(colSums(weights^2 * steps$fall / pmax(steps$free^2 * steps$seen, 1e-200)) / arms))
{% elif name == "proportional-odds" %}
  steps <- steps_to(time, arms)
  moment <- function(power) sum((steps$free^power * steps$fall * steps$seen)[, 2])
  truth <- 0
{% if ours.variant == "estimating-equations" %}
  information <- moment(1)^2 / moment(0)  # per subject, of the estimating equations with no effect
{% else %}
  information <- moment(2)  # per subject, of the likelihood with no effect
{% endif %}
  se <- sqrt({% if subject.one_arm %}1 / arms[2]{% else %}sum(1 / arms){% endif %} / information)
{% elif name in ("hsueh", "jung") and formula.needs_steps %}
  steps <- steps_to(time, arms)
  events <- drop((steps$fall * steps$seen) %*% arms)
  at_risk <- steps$free * steps$seen
  # The chance that an event is on treatment, and the information of the partial likelihood (Hsueh et al. 2004).
  treated <- function(log_ratio) plogis(log_ratio + log(arms[2] / arms[1] * at_risk[, 2] / at_risk[, 1]))
  information <- function(log_ratio) sum(treated(log_ratio) * (1 - treated(log_ratio)) * events, na.rm = TRUE)
  truth <- log(effect)
  se <- 1 / sqrt(information(truth))
{% else %}
{% if formula.of_events %}
  events <- total * prop.table(arms * c(1, effect))  # as they divide while they are rare
{% else %}
  events <- events_by(time, arms)
{% endif %}
{% if name == "hazard-difference" %}
  truth <- hazard * (effect - 1)
  se <- sqrt(sum((hazard * c(1, effect))^2 / events))
{% else %}
  truth <- log(effect)
{% if subject.one_arm %}
  se <- 1 / sqrt(events[2])
{% elif name == "schoenfeld" %}
  se <- sqrt(sum(arms) * sum(1 / arms) / sum(events))
{% else %}
  se <- sqrt(sum(1 / events))
{% endif %}
{% endif %}
{% endif %}
{% if formula.has_region %}
  # Wellek's region amounts to two one-sided tests at this critical value.
  width <- abs(diff(against)) / se
  z <- uniroot(function(z) pnorm(-z) - pnorm(z - width) - alpha, c(-10, width / 2), tol = 1e-12)$root
{% else %}
  z <- qnorm(1 - alpha)
{% endif %}
  excludes <- function(limit, side) {
{% if name in ("exponential-f", "exponential-score") %}
    # The true ratio over its estimate has an F distribution (Nam, Kim and Lee 2005).
{% if name == "exponential-f" %}
    critical <- limit - log(qf(pnorm(side * z), 2 * events[2], 2 * events[1]))
{% else %}
    critical <- limit - side * 2 * asinh(z * se / 2)
{% endif %}
    pf(exp(truth - critical), 2 * events[2], 2 * events[1], lower.tail = side < 0)
{% elif name == "gamma" %}
    # At the last event, the expected count times the true ratio has a gamma distribution.
    critical <- limit - side * {% if given.test == "log-rank" %}2 * asinh(z * se / 2){% else %}z * se{% endif +%}
    pgamma(events[2] * exp(truth - critical), events[2], lower.tail = side < 0)
{% elif name == "wu" %}
    # The mean and the variance of a subject's observed less expected events at the limit (Wu 2015).
    steps <- steps_to(time, arms)
    due <- -exp(limit) * log(pmax(steps$free[, 1], 1e-300))
    fall <- (steps$fall * steps$seen)[, 2]
    expected <- sum(fall) * exp(limit - truth)
    variance <- sum(fall * (1 - 2 * due * (1 - exp(limit - truth)))) - (sum(fall) - expected)^2
    pnorm((side * (expected - sum(fall)) * sqrt(arms[2]) - z * sqrt(expected)) / sqrt(variance))
{% elif name == "jung" %}
    # The mean of the score at the limit, and its variance under each hypothesis (Jung et al. 2005).
    score <- sum((treated(limit) - treated(truth)) * events, na.rm = TRUE)
    pnorm((side * score - z * sqrt(information(limit))) * se)
{% elif name == "lachin-foulkes" %}
    # The null hazards are in the ratio of the limit, and keep their weighted mean (Lachin and Foulkes 1986).
    steps <- steps_to(time, arms)
    factors <- c(1, exp(limit)) * sum(arms * c(1, effect)) / sum(arms * c(1, exp(limit)))
    null <- arms * colSums(-diff(sapply(factors, function(factor) surviving(steps$t, factor))) * steps$seen)
    pnorm((side * (limit - truth) - z * sqrt(sum(1 / null))) / se)
{% else %}
    pnorm(side * (limit - truth) / se - z)
{% endif %}
  }
{% if subject.is_equivalence %}
  max(excludes(against[1], harm) + excludes(against[2], -harm) - 1, 0)
{% else %}
  excludes(against, harm)
{% endif %}
}
