say("  At the level that the testing strategy gives this hypothesis:")
initial <- mget(intersect(c("alpha", "design"), ls()))
alpha <- {{ analysis.held_alpha }}
{% if seen.look %}
{% if boundaries.is_profile or boundaries.given.efficacy and boundaries.given.efficacy.cumulative_alpha %}
spent <- design$alphaSpent / initial$alpha * alpha
{% else %}
spent <- with_efficacy(c(head(information, -1) * round(final) / tail(whole, 1), 1))$alphaSpent
{% endif %}
design <- getDesignGroupSequential(alpha = alpha, informationRates = information, typeOfDesign = "asUser",
                                   userAlphaSpending = pmin(cummax(spent), alpha))
{% endif %}
{% with seen = analysis.reallocated %}{% include "verification/data/test.R" %}{% endwith %}
invisible(list2env(initial, environment()))
