heading({{ given.name }})
alpha <- {{ subject.alpha }}  # one-sided
harm <- {{ given.harm }}  # 1 if the event is harmful, and -1 if it is beneficial
{% include "verification/design/world.R" %}
{% include "verification/design/margin.R" %}
{% if boundaries and (part.has_power or not boundaries.obstacle) %}
{% include "verification/testing/looks.R" %}
{% endif %}
{% if part.has_power and power.written %}

{% if subject.leads and size.given.power %}
target <- {{ size.given.power }}
{% endif %}
{% include "verification/design/formula.R" %}
{% elif part.has_power %}
{% include "verification/design/power.R" %}
{% endif %}
{% if subject.leads %}
{% include "verification/design/size.R" %}
{% elif not part.shares_the_size %}
{% include "verification/design/follower.R" %}
{% endif %}
{% if boundaries and not boundaries.obstacle %}
{% include "verification/testing/boundaries.R" %}
{% if part.checks_familywise_error %}
{% include "verification/testing/familywise.R" %}
{% endif %}
{% endif %}
{% for analysis in part.analyses if not (analysis.data and analysis.data.obstacle) %}
{% include "verification/data/observed.R" %}
{% endfor %}
{% for own in part.compared if own.analyses or (own.has_own_counts and boundaries.given.by_treatment) %}
{% include "verification/data/treatment.R" %}
{% endfor %}
