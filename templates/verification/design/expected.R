{% if subject.one_arm %}
check("Expected events", {{ ours.events.expected_treatment }}, expected[2], {{ world.by }}, {{ size.tolerance }})
{% else %}
check(by_arm("Expected events"), {{ [ours.events.expected_control, ours.events.expected_treatment] }}, {# -#}
expected, {{ world.by }}, {{ size.tolerance }})
{% endif %}
