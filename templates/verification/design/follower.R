{% if plan.has_final_events and (plan.has_final or plan.has_final_power or boundaries) %}

{% if plan.target %}
{% include "verification/design/events.R" %}
check("Events, unrounded", {{ ours.events.unrounded }}, events, "rpact", {{ plan.tolerance }})
final <- up(events)
check("Events required", {{ ours.events.required }}, final, "rpact", exact)
{% elif given.events %}
final <- {{ given.events }}
{% endif %}
{% if plan.has_final %}
{% if given.has_own_events or boundaries %}
time_of <- function(events) root(function(time) sum(events_by(time, arms)) - events, {{ size.typical_time }})
{% endif %}
{% if given.has_own_events %}
time <- time_of(final)
check("Expected time of the required events", {{ ours.analysis_time }}, time, {{ world.by }}, {{ size.tolerance }})
expected <- events_by(time, arms)
{% else %}
expected <- events_by(stated, arms)
final <- sum(expected)
{% endif %}
{% include "verification/design/expected.R" %}
{% endif %}
{% if plan.has_final_power %}
{% set date = ("time" if given.has_own_events else "stated")|as_code %}
{% include "verification/design/at_final.R" %}
{% endif %}
{% endif %}
