{% set figures, reached = boundaries.figures, boundaries.given.events_reached %}
{% macro compare(figures, theirs, by, tolerance) %}
{% if figures %}
looks <- {{ figures.looks }}
check(at_analysis({{ figures.label }}, looks), {{ figures.ours }},
      {{ theirs|as_code }}, {{ by }}, {{ tolerance|as_code }})
{% endif %}
{% endmacro %}

{% set final = ("final" if boundaries.has_events else "NA")|as_code %}
information <- information_at({{ final }})
{% if boundaries.has_events %}
{% if boundaries.given.is_dated %}
whole <- round(information * final)
{% else %}
whole <- c(up(head(information, -1) * final), round(final))
{% endif %}
{% endif %}
{% if reached %}
# The boundaries are found again at the events reached. The final analysis spends what is left.
{% if boundaries.keeps_spending %}
spent <- with_efficacy(information)$alphaSpent
{% endif %}
reached <- {{ reached }}
{% if boundaries.omitted %}
# It came before the last interim analyses, which spend nothing: their places do not matter.
held <- head(reached, -1) / round(final)
information <- c(held, seq(max(held, 0), 1, length.out = {{ boundaries.omitted }} + 2)[-1])
{% else %}
information <- c(head(replace(whole, seq_along(reached), reached), -1) / round(final), 1)
{% endif %}
{% if boundaries.has_ended %}
{% if not boundaries.keeps_spending %}
spent <- with_efficacy(information)$alphaSpent
{% endif %}
{% if boundaries.omitted %}
spent <- c(head(spent, length(held)), alpha)
{% endif %}
final <- max(reached)
information <- reached / final
{% endif %}
{% if boundaries.has_ended or boundaries.keeps_spending %}
design <- getDesignGroupSequential(alpha = alpha, informationRates = information, typeOfDesign = "asUser",
                                   userAlphaSpending = pmin(cummax(spent), alpha){#
#}{% else %}
design <- with_efficacy(information{% endif %}{% if boundaries.has_futility and boundaries.held %},
  futilityBounds = {% if boundaries.omitted %}futility_at(c(information, rep(1, {{ boundaries.omitted }})), final)[seq_along(held)]{#
#}{% else %}futility_at(information, final){% endif %}, bindingFutility = {{ boundaries.given.binding }}{% endif %})
{% elif not plan.has_final_power and boundaries.has_futility and not boundaries.spends_beta %}
design <- design_with(0.2, {{ final }})  # beta does not enter the boundaries
{% elif not plan.has_final_power and not boundaries.has_futility %}
design <- with_efficacy(information)
{% endif %}
{{ compare(figures.efficacy, "design$criticalValues[looks]", "rpact", "loose")|as_code -}}
{{ compare(figures.far_efficacy, "design$stageLevels[looks]", "rpact", "tight")|as_code -}}
{{ compare(figures.alpha, "design$alphaSpent[looks]", "rpact", "tight")|as_code -}}
{% if boundaries.has_futility %}
{{ compare(figures.futility, "design$futilityBounds[looks]", "rpact", "loose")|as_code -}}
{% endif %}
{% if boundaries.has_events and not reached and not boundaries.given.events %}
{{ compare(figures.events, "whole[looks]", "formula", "exact")|as_code -}}
{% endif %}
{% if plan.has_final and not boundaries.given.times and (not reached or subject.leads or given.has_own_events) %}
{{ compare(figures.time, "sapply(information[looks] * final, time_of)", world.by, "loose")|as_code -}}
{% endif %}
{% if plan.has_final_power and (not reached or ours.power_at_events is not none) and power.formula == "Schoenfeld" %}
plan <- plan_at(final, ratio)
{{ compare(figures.efficacy_ratio, "plan$criticalValuesEffectScale[looks]", "rpact", "loose")|as_code -}}
{% if boundaries.has_futility %}
{{ compare(figures.futility_ratio, "plan$futilityBoundsEffectScale[looks]", "rpact", "loose")|as_code -}}
{% endif %}
{% endif %}
{% for other in part.other_levels %}
level <- levels[[{{ other.hypothesis }}]][{{ other.place }}]
{% if boundaries.is_profile %}
other <- getDesignGroupSequential(alpha = level, informationRates = information, typeOfDesign = "asUser",
                                  userAlphaSpending = pmin(design$alphaSpent / alpha, 1) * level)
{% else %}
other <- with_efficacy(information, level = level)
{% endif %}
{{ compare(other.figures, "other$criticalValues[looks]", "rpact", "loose")|as_code -}}
{% endfor %}
