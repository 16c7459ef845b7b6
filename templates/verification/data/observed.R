{% set data, seen, by, entry = analysis.data, analysis.ours, analysis.by, analysis.given %}

say("  In ", {{ analysis.title }}, ":")
{% if data %}
{% if not analysis.is_subset %}
{% with table = data.table %}{% include "verification/data/table.R" %}{% endwith %}
{% endif %}
{% for condition in (data.per_protocol if analysis.is_subset else data.selection) %}
rows <- rows[{{ condition }}, ]
{% endfor %}
trial <- data.frame(
{% for name, values in data.columns %}
  {{ name }} = {{ values }}{% if not loop.last %},{% endif +%}
{% endfor %}
)
{% for label, name, values in [("Subjects", "subjects", "rep(1, nrow(trial))"), ("Events", "events", "trial$event")] %}
{% if subject.one_arm %}
check({{ label }}, {{ analysis.ours_by_arm(name) }}, sum({{ values|as_code }}), "formula", exact)
{% else %}
check(by_arm({{ label }}), {{ analysis.ours_by_arm(name) }}, tapply({{ values|as_code }}, trial$treated, sum), {# -#}
"formula", exact)
{% endif %}
{% endfor %}
{% endif %}
{% if not analysis.fit_obstacle %}
{% include "verification/data/fit.R" %}
{% if analysis.censoring_by_arm %}
check({{ analysis.estimate_label }}, {{ seen.estimate }}, estimate, {{ by }})
{% elif data or entry.hazard_ratio %}
check(c({{ analysis.estimate_label }}, "Its standard error"), {{ [seen.estimate, seen.standard_error] }},
      c(estimate, se), {{ by }})
{% endif %}
{% if not analysis.test_obstacle %}
{% include "verification/data/test.R" %}
{% if analysis.reallocated and not analysis.reallocation_obstacle %}
{% include "verification/data/reallocated.R" %}
{% endif %}
{% endif %}
{% endif %}
