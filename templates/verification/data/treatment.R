{% set is_recalculated = own.has_own_counts and boundaries.given.by_treatment %}
{% with part = own, subject = own.subject, given = own.subject.given, ours = own.subject.ours, boundaries = own.boundaries %}

say("  For ", {{ own.treatment }}, ":")
{% if is_recalculated %}
as_planned <- mget(intersect(c("design", "final", "information", "plan"), ls()))
{% include "verification/testing/boundaries.R" %}
{% endif %}
{% for analysis in part.analyses if not (analysis.data and analysis.data.obstacle) %}
{% include "verification/data/observed.R" %}
{% endfor %}
{% if part.adjusted_p_value is not none %}
check("Adjusted p-value", {{ part.adjusted_p_value }}, {# -#}
{% if subject.spec.arms.comparisons == "dunnett" %}1 - all_below(z){% else %}min(treatments * p, 1){% endif %}, "formula")
{% endif %}
{% if is_recalculated %}
invisible(list2env(as_planned, environment()))
{% endif %}
{% endwith %}
