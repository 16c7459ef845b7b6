{% if margin.obstacle or subject.sought == "margin" %}
{% elif margin.is_converted %}
# The margin is the {% if margin.on_odds %}odds{% else %}hazard{% endif %} ratio that puts the curves this far apart.
{% if margin.on_odds %}
gap <- function(s, factor) s - s / (s + factor * (1 - s))
{% if margin.time %}
apart <- function(factor) gap(surviving({{ margin.time }}), factor)
{% else %}
apart <- function(factor) gap(max(sqrt(factor) / (1 + sqrt(factor)), {{ margin.lowest }}), factor)  # the widest
{% endif %}
{% elif margin.on_incidence %}
risk <- function(own) own / (own + competing[1]) * (1 - exp(-(own + competing[1]) * {{ margin.time }}))
apart <- function(factor) risk(hazard * factor) {% if margin.form == "risk_ratio" %}/{% else %}-{% endif %} risk(hazard)
{% elif margin.form == "hazard" %}
apart <- function(factor) hazard * factor
{% elif margin.form == "hazard_difference" %}
apart <- function(factor) hazard * (factor - 1)
{% elif margin.form == "risk_ratio" %}
apart <- function(factor) (1 - surviving({{ margin.time }}, factor)) / (1 - surviving({{ margin.time }}))
{% elif margin.form == "rmst_difference" %}
apart <- function(factor) {
  integrate(function(t) surviving(t) - surviving(t, factor), 0, {{ given.horizon }}, rel.tol = 1e-9)$value
}
{% elif margin.time %}
apart <- function(factor) surviving({{ margin.time }}) - surviving({{ margin.time }}, factor)
{% else %}
apart <- function(factor) {
  widest <- optimize(function(s) abs(s - s^factor), c({{ margin.lowest }}, 1), maximum = TRUE, tol = 1e-12)
  sign(factor - 1) * widest$objective
}
{% endif %}
margin <- sapply({{ margin.limits }}, function(limit) root(function(factor) apart(factor) - limit, 1))
{% if not margin.retains %}
check({{ margin.labels }}, {{ margin.ours }}, margin, "formula")
{% endif %}
{% elif margin.form %}
margin <- {{ margin.limits }}  # as {% if margin.on_odds %}an odds{% else %}a hazard{% endif %} ratio
{% elif not margin.retains %}
margin <- 1
{% endif %}
{% if margin.history %}
{% set history, retention = margin.history, ours.retention %}

{% if history.is_read %}
{% with table = history.table %}{% include "verification/data/table.R" %}{% endwith %}
{% endif %}
trials <- data.frame(
{% for key, values in history.columns %}
  {{ key }} = {{ values }}{% if not loop.last %},{% endif +%}
{% endfor %}
)
# Each trial's log hazard ratio of placebo to control and its variance, from the form that it is given in.
way <- {% if history.is_inverted %}-1{% else %}1{% endif +%}
forms <- with(trials, list(
{% if "log_hazard_ratio" in history.keys %}
  cbind(way * log_hazard_ratio, standard_error^2),
{% endif %}
{% if "hazard_ratio" in history.keys %}
  cbind(way * log(hazard_ratio), (log(upper / lower) / (2 * qnorm((1 + confidence) / 2)))^2),
{% endif %}
{% if "o_minus_e" in history.keys %}
  cbind(way * o_minus_e / variance, 1 / variance),
{% endif %}
{% if "p_value" in history.keys %}
  cbind(harm * ifelse(favours == "control", 2, -2) * qnorm(p_value / 2, lower.tail = FALSE) / sqrt(events), 4 / events),
{% endif %}
{% if "control_events" in history.keys %}
  with(escalc("IRR", x1i = placebo_events, t1i = placebo_exposure, x2i = control_events, t2i = control_exposure),
       cbind(yi, vi)),
{% endif %}
  NULL))
estimates <- na.omit(do.call(rbind, forms))
{% if history.is_pooled %}
pooled <- rma(estimates[, 1], estimates[, 2], method = {{ history.pooling }}{% if history.pooling == "REML" %},
              control = list(threshold = 1e-12, stepadj = 0.5, maxiter = 10000){% endif %})
historical <- pooled$b[1]
error <- pooled$se
check(c("Pooled log hazard ratio", "Its standard error", "Tau squared", "Cochran's Q"),
      {{ [retention.historical.log_hazard_ratio, retention.historical.standard_error, retention.tau_squared,
          retention.meta_analysis.q] }},
      c(historical, error, pooled$tau2, pooled$QE), "metafor")
{% else %}
historical <- estimates[[1, 1]]
error <- sqrt(estimates[[1, 2]])
{% endif %}
z <- qnorm((1 + {{ margin.given.historical_confidence }}) / 2)
{% if history.has_published_limit %}
# M1 does not pass the published limit that is nearer to no effect.
z <- max(z, (harm * historical - min(harm * way * log(c(trials$lower, trials$upper)))) / error)
{% endif %}
# A fraction of an effect, and its derivative in the effect (Rothmann et al. 2003).
{% if margin.given.scale == "arithmetic" %}
part <- function(effect, fraction) log1p(fraction * expm1(effect))
slope <- function(effect, fraction) fraction * exp(effect - part(effect, fraction))
{% else %}
part <- function(effect, fraction) fraction * effect
slope <- function(effect, fraction) fraction
{% endif %}
discount <- {{ margin.given.discount }}
assumed <- part(harm * historical, 1 - discount)
error <- slope(harm * historical, 1 - discount) * error * {{ margin.given.inflate_standard_error }}
check("M1", {{ retention.m1 }}, exp(assumed - z * error), "formula")
{% if margin.retains and not margin.obstacle %}
may_lose <- 1 - {{ margin.given.retention }}
cap <- {% if margin.form %}harm * log(margin){% else %}Inf{% endif +%}
{% if margin.method == "synthesis" %}
spread <- function(se) sqrt(se^2 + (slope(assumed, may_lose) * error)^2)
margin_at <- function(se) exp(harm * min(part(assumed, may_lose) - qnorm(1 - alpha) * (spread(se) - se), cap))
{% if not margin.moves %}
margin <- margin_at((1 + allocation) / sqrt(allocation * {{ margin.given.cutoff_events }}))
{% endif %}
{% elif margin.method == "95-95" %}
margin <- exp(harm * min(part(assumed - z * error, may_lose), cap))
{% else %}
margin <- exp(harm * min(part(assumed, may_lose), cap))
{% endif %}
{% if not margin.moves %}
check({{ margin.labels }}, {{ margin.ours }}, margin, "formula")
{% endif %}
{% endif %}
{% endif %}
