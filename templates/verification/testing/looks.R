{% set interim = boundaries.given %}

{% if interim.information %}
information_at <- function(final) c({{ interim.information }}, 1)
{% elif boundaries.is_counted %}
{% if interim.events %}
counts <- {{ interim.events }}
{% elif interim.times %}
counts <- sapply({{ interim.times }}, function(time) sum(events_by(time, arms)))
{% else %}
counts <- sapply(head(dates, {{ boundaries.count }}), function(time) sum(events_by(time, arms)))
{% endif %}
information_at <- function(final) c(counts / final, 1)
{% else %}
{% set arms = ("arms" if size.given_arms else "c(1, ratio)")|as_code %}
counts <- sapply(c({{ interim.times }}, end_of({{ arms }})), function(time) sum(events_by(time, {{ arms }})))
information_at <- function(final) counts / max(counts)
{% endif %}
with_efficacy <- function(information, ..., level = alpha) {
{% if boundaries.carries_forward %}
  # What a skipped analysis would have spent is carried forward.
  spent <- getDesignGroupSequential(alpha = level, informationRates = information, {{ boundaries.efficacy }})$alphaSpent
  getDesignGroupSequential(alpha = level, informationRates = information, typeOfDesign = "asUser",
                           userAlphaSpending = pmin(cummax(replace(spent, {{ boundaries.skipped }}, 0)), level), ...)
{% else %}
  getDesignGroupSequential(alpha = level, informationRates = information, ...,
                           {{ boundaries.efficacy }})
{% endif %}
}
{% if boundaries.plans_futility and not boundaries.spends_beta %}
futility_at <- function(information, final) {
{% if interim.futility.z %}
  z <- {{ boundaries.floors }}
{% else %}
  t <- head(information, -1)
{% if interim.futility.hazard_ratio %}
  z <- harm * log(margin / {{ boundaries.floors }}) * sqrt(ratio * t * final) / (1 + ratio)
{% else %}
  # The z value at which the chance of crossing the final boundary is as given (Lan and Wittes 1988).
  needed <- tail(with_efficacy(information)$criticalValues, 1) + qnorm({{ boundaries.floors }}) * sqrt(1 - t)
{% if interim.futility.under == "design" %}
  z <- (needed - harm * log(margin / effect) * sqrt(ratio * final) / (1 + ratio) * (1 - t)) / sqrt(t)
{% else %}
  z <- needed * sqrt(t)
{% endif %}
{% endif %}
{% endif %}
  pmax(z, -6, na.rm = TRUE)  # to rpact, -6 is no boundary
}
{% endif %}
design_with <- function(beta, final = NA) {
{% if not boundaries.plans_futility or not (part.has_power or boundaries.has_futility) %}
  with_efficacy(information_at(final), beta = beta)
{% else %}
  with_efficacy(information_at(final), beta = beta, bindingFutility = {{ interim.binding }},
{% if boundaries.spends_beta %}
                {{ boundaries.beta_spending }})
{% else %}
                futilityBounds = futility_at(information_at(final), final))
{% endif %}
{% endif %}
}
