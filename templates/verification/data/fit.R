{# Gives estimate and se, and excess(limit): the z value by which the treatment's events exceed a limit. #}
{% set wald = analysis.fit not in ("score", "risks", "area", "height") or not data %}
{% if not data and entry.hazard_ratio %}
estimate <- log({{ entry.hazard_ratio }})
se <- log({{ entry.upper }} / {{ entry.lower }}) / (2 * qnorm((1 + {{ entry.confidence }}) / 2))
{% elif not data %}
estimate <- {{ entry.log_hazard_ratio }}
se <- {{ entry.standard_error }}
{% elif subject.one_arm %}
counts <- survdiff(Surv(time, event) ~ offset(surviving(time)), trial)
estimate <- log(counts$obs / counts$exp)
se <- 1 / sqrt(counts$obs)
{% if not wald %}
excess <- function(limit) (counts$obs - exp(limit) * counts$exp) / sqrt(exp(limit) * counts$exp)
{% endif %}
{% elif analysis.fit in ("cox", "score") %}
model <- Surv(time, event) ~ treated{{ analysis.terms }}
fit <- coxph(model, trial, ties = {{ given.ties }}, eps = 1e-11, iter.max = 100)
estimate <- coef(fit)[[1]]
se <- sqrt(vcov(fit)[1, 1])
{% if not wald and analysis.is_hypergeometric %}
# The log-rank statistic at a limit. Tied events have the hypergeometric variance.
excess <- function(limit) {
  steps <- coxph.detail(coxph(model, trial, ties = "breslow", init = limit, iter.max = 0, x = TRUE))
  with(steps, sum(score) / sqrt(sum(imat * (nrisk - nevent) / pmax(nrisk - 1, 1))))
}
{% elif not wald %}
# The score test at a limit, with any covariates fitted there.
excess <- function(limit) {
  trial$fixed <- limit * trial$treated
  null <- coxph(Surv(time, event) ~ offset(fixed){{ analysis.terms }}, trial, ties = {{ given.ties }}, eps = 1e-11)
  start <- c(limit, replace(coef(null), is.na(coef(null)), 0))
  sign(estimate - limit) * sqrt(coxph(model, trial, ties = {{ given.ties }}, init = start, iter.max = 0)$score)
}
{% endif %}
{% elif analysis.fit == "subdistribution" %}
terms <- model.matrix(~ treated{{ analysis.covariates }}, trial)[, -1, drop = FALSE]
fit <- crr(trial$time, trial$event + 2 * trial$competing, terms, gtol = 1e-10, maxiter = 100{#
#}{% if analysis.censoring_by_arm %}, cengroup = trial$treated{% endif %})
estimate <- fit$coef[[1]]
se <- sqrt(fit$var[1, 1])
{% elif analysis.fit == "rates" %}
totals <- pyears(Surv(time, event) ~ treated, trial, scale = 1)
estimate <- diff(log(as.vector(totals$event / totals$pyears)))
se <- sqrt(sum(1 / totals$event))
{% elif analysis.fit == "risks" %}
# Those who were censored before the horizon are left out.
known <- subset(trial, event | time >= {{ given.horizon }}{% if entry.competing_value %} | competing{% endif %})
n <- as.vector(table(known$treated))
cases <- as.vector(tapply(known$event & known$time <= {{ given.horizon }}, known$treated, sum))
{% if ours.scale == "risk_ratio" %}
estimate <- diff(log(cases / n))
se <- sqrt(sum(1 / cases - 1 / n))
{% else %}
estimate <- diff(cases / n)
se <- sqrt(sum(cases * (n - cases) / n^3))
counts <- getDataset(n2 = n[1], events2 = cases[1], n1 = n[2], events1 = cases[2])
excess <- function(limit) {
  getStageResults(getDesignGroupSequential(kMax = 1), counts, thetaH0 = limit)$overallTestStatistics[1]
}
{% endif %}
{% else %}
summary_of <- function(rows) {
  curve <- survfit(Surv(time, event) ~ 1, rows)
{% if analysis.fit == "area" %}
  summary(curve, rmean = {{ given.horizon }})$table[5:6]  # the restricted mean and its standard error
{% else %}
  with(summary(curve, times = {{ given.horizon }}, extend = TRUE), c(surv, if (surv > 0) std.err else 0))
{% endif %}
}
{% if analysis.is_stratified %}
# The strata are weighted by their shares of the subjects.
groups <- split(trial, match(trial$stratum, trial$stratum))
{% else %}
groups <- list(trial)
{% endif %}
each <- sapply(groups, function(rows) {
  arms <- sapply(split(rows, rows$treated), summary_of) * nrow(rows) / nrow(trial)
  c(diff(arms[1, ]), sum(arms[2, ]^2))
})
estimate <- sum(each[1, ])
se <- sqrt(sum(each[2, ]))
excess <- function(limit) (-estimate - limit) / se
{% endif %}
{% if wald and not analysis.test_obstacle and not margin.moves %}
excess <- function(limit) (estimate - limit) / se
{% endif %}
