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
{% set tolerance = ("loose" if seen.look or subject.sought == "margin" else "tight")|as_code %}
{% set is_tested = analysis.is_tested %}
level <- {% if seen.look and is_tested %}design$stageLevels[{{ seen.look }}]{% else %}alpha{% endif +%}
{% if analysis.fit != "risks" %}
check(c("Lower confidence limit", "Upper confidence limit"), {{ [seen.lower, seen.upper] }},
      {%+ if subject.on_hazard_ratio %}exp{% endif %}(estimate + qnorm(c(level, 1 - level)) * se), {# -#}
{{ by }}, {{ tolerance }})
{% endif %}
{% if margin.moves %}
z <- min((part(assumed, may_lose) - harm * estimate) / spread(se), (cap - harm * estimate) / se)
check("Cutoff", {{ seen.cutoff }}, margin_at(se), "formula")
{% else %}
limits <- {% if subject.on_hazard_ratio %}log(margin){% else %}{{ margin.own_limits }}{% endif +%}
{% if subject.is_equivalence %}
z <- min(c(-harm, harm) * sapply(limits, excess))
{% else %}
z <- -harm * excess(limits)
{% endif %}
{% endif %}
{% if subject.counterpart.has_region %}
p <- pnorm(-z) - pnorm(z - abs(diff(limits)) / se)
{% else %}
p <- pnorm(-z)
{% endif %}
check(c("Statistic against the margin", "One-sided p-value"), {{ [seen.statistic, seen.p_value] }},
      c(z, p), {{ "rpact" if analysis.fit == "risks" else by }}, {{ tolerance }})
{% if not is_tested %}
{% elif margin.estimate_limit %}
check("Test succeeds", {{ seen.success }},
      p < level && harm * (estimate - log({{ margin.estimate_limit }})) <= 0, {# -#}
"formula", exact)
{% else %}
check("Test succeeds", {{ seen.success }}, p < level, "formula", exact)
{% endif %}
{% if seen.look and not subject.is_equivalence %}
{% include "verification/data/stopping.R" %}
{% endif %}
{% endif %}
{% endif %}
