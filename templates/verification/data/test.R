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
