{% set results, design, tolerance = subject.results, size.given, size.tolerance %}
{% set by = "rpact" if power.of_risks else world.by %}
{% set is_written = power.of_arms and size.target %}
{% set size_by = "formula" if is_written else by %}
{% if power.of_arms %}
{% set attained = "power_in(arms, time_of(required))" if size.is_event_driven else "power_in(arms)" %}
{% elif size.is_joint %}
{% set attained = "power_in(arms, required)" if size.is_event_driven else "power_in(arms)" %}
{% else %}
{% set attained = "power_at(required, ratio)" if size.is_event_driven else "power_at(sum(events_by(end_of(arms), arms)), ratio)" %}
{% endif %}
{% if size.has_arms or size.has_events or size.has_chances %}

{% endif %}
{% if design.events %}
events <- {{ design.events }}
{% endif %}
{% if design.solve and not size.obstacle %}
{% set events = ("events" if design.events else "sum(events_by(end_of(arms), arms, truth))")|as_code %}
surplus <- function(truth, limit) power_at({{ events }}, ratio, truth, limit) - target
{% if design.solve == "margin" %}
margin <- effect * exp(harm * root(function(gap) surplus(effect, effect * exp(harm * gap)), 0.2))
check("Margin, as a hazard ratio", {{ margin.ours }}, margin, "rpact", {{ tolerance }})
{% else %}
effect <- margin / exp(harm * root(function(gap) surplus(margin / exp(harm * gap), margin), 0.2))
check("Effect, as a hazard ratio", {{ results.solution.value }}, effect, "rpact", {{ tolerance }})
{% endif %}
{% endif %}
{% if size.target and not size.obstacle %}
{% if power.of_risks %}
known <- parts * followed
subjects <- getSampleSizeRates(design, riskRatio = is_ratio, thetaH0 = limit, pi2 = risks[1], pi1 = risks[2],
                               allocationRatioPlanned = known[2] / known[1])$nFixed / sum(known)
{% elif power.of_arms and size.given_arms %}
follow_up <- root(function(time) power_in(arms, accrual_of(arms) + time) - target, accrual_of(arms) / 2)
events <- sum(events_by(end_of(arms), arms))
{% elif power.of_arms %}
subjects <- root(function(total) power_in(total * parts) - target, 500)
events <- sum(events_by(end_of(subjects * parts), subjects * parts))
{% elif size.is_joint %}
power_in <- function(arms, events = sum(events_by(end_of(arms), arms))) {
  others <- sapply(other_primaries, function(power) power(arms))
{% if results.co_primary %}
  prod(power_at(events, arms[2] / arms[1]), others)
{% else %}
  min(power_at(events, arms[2] / arms[1]), others)
{% endif %}
}
subjects <- root(function(total) power_in(total * parts) - target, 1000)
events <- sum(events_by(end_of(subjects * parts), subjects * parts))
{% else %}
{% include "verification/design/events.R" %}
{% endif %}
{% if not power.of_risks %}
check("Events, unrounded", {{ ours.events.unrounded }}, events, {{ power.by }}, {{ tolerance }})
{% endif %}
{% endif %}
{% if size.has_final %}
time_of <- function(events) root(function(time) sum(events_by(time, arms)) - events, {{ size.typical_time }})
{% endif %}
{% if size.finds_arms %}
{% if not (power.of_risks or size.is_joint or is_written) %}
{% if world.accrual and world.accrual.duration is none %}
events_in <- function(arms) sum(events_by(end_of(arms), arms))
subjects <- root(function(total) events_in(total * parts) - events, 2 * events)
{% else %}
subjects <- events / sum(events_by(end_of(1), parts))
{% endif %}
{% endif %}
{% set total = ("total_of(subjects * parts)" if results.comparisons else "subjects") %}
check("Subjects, unrounded", {{ results.subjects.unrounded }}, {{ total|as_code }}, {{ size_by }}, {{ tolerance }})
{% if subject.one_arm and design.rounding == "events-first" %}
arms <- parts * up(root(function(total) sum(events_by(end_of(total), total * parts)) - up(events), subjects))
{% elif subject.one_arm %}
arms <- parts * max(up(subjects), 2)
{% elif design.rounding == "allocation" %}
block <- {{ size.block }}  # the fewest subjects that split exactly
arms <- pmax(round(block * ceiling(up(subjects) / block) * parts), 2)
{% else %}
# The smallest arms that are enough. Rounding shifts their ratio, so the search starts a little low.
{% if power.of_risks or ((size.is_joint or is_written) and design.rounding != "events-first") %}
enough <- function(arms) power_in(arms) >= target
{% elif design.events or design.rounding == "events-first" %}
enough <- function(arms) sum(events_by(end_of(arms), arms)) >= up(events) - 1e-8
{% else %}
enough <- function(arms) power_at(sum(events_by(end_of(arms), arms)), arms[2] / arms[1]) >= target
{% endif %}
slack <- {% if results.comparisons %}treatments * {% endif %}ceiling(3 + max(allocation, 1 / allocation))
{% if design.rounding == "control-first" %}
arms_of <- function(control) c(control, up(control * allocation))
count <- max(floor(subjects / (1 + allocation)) - slack, 2)
{% else %}
count <- max(floor({{ total|as_code }}) - slack, 4)
{% endif %}
while (min(arms_of(count)) < 2 || !enough(arms_of(count))) count <- count + 1
arms <- arms_of(count)
ratio <- arms[2] / arms[1]
{% endif %}
{% if size.enrols_for_added_events %}
required <- up(events)
while ({{ attained|as_code }} < target - 1e-9) {  # with the rounded arms
  required <- required + 1
{% if subject.one_arm %}
  while (sum(events_by(end_of(arms), arms)) < required - 1e-8) arms <- arms + parts
{% else %}
  while (sum(events_by(end_of(arms), arms)) < required - 1e-8) arms <- arms_of(count <- count + 1)
  ratio <- arms[2] / arms[1]
{% endif %}
}
{% endif %}
{% if subject.one_arm %}
check("Subjects", {{ results.subjects.treatment }}, arms[2], {{ size_by }}, exact)
{% else %}
check(by_arm("Subjects"), {{ [results.subjects.control, results.subjects.treatment] }}, arms, {{ size_by }}, exact)
{% endif %}
{% if results.comparisons %}
check("Subjects in all arms", {{ results.subjects.total }}, total_of(arms), {{ size_by }}, exact)
{% endif %}
{% endif %}
{% if power.of_risks and not size.obstacle %}
check("Power", {{ ours.power }}, power_in(arms), "rpact")
{% endif %}
{% if size.has_end and world.accrual %}
{% if world.accrual.duration is none %}
check("Duration of accrual", {{ results.timeline.accrual }}, accrual_of(arms), "formula")
{% endif %}
{% if size.seeks_follow_up %}
{% if not is_written %}
follow_up <- root(function(time) sum(events_by(accrual_of(arms) + time, arms)) - events, accrual_of(arms) / 2)
{% endif %}
check("Follow-up after accrual", {{ results.timeline.follow_up }}, follow_up, {{ size_by }}, {{ tolerance }})
{% endif %}
{% endif %}
{% if size.has_events %}
{% if design.events %}
required <- events
{% else %}
{% if size.enrols_for_added_events %}
{% elif size.target %}
required <- up(events)
{% if size.may_adjust %}
while ({{ attained|as_code }} < target - 1e-9) required <- required + 1  # with the rounded arms
{% endif %}
{% else %}
required <- down(sum(events_by(end_of(arms), arms)))
{% endif %}
{% if size.has_required %}
check("Events required", {{ ours.events.required }}, required, {{ power.by if size.target else by }}, exact)
{% endif %}
{% endif %}
{% endif %}
{% if size.has_final %}
check("Expected time of the required events", {{ results.timeline.final_analysis }}, time_of(required), {{ by }})
{% endif %}
{% if size.has_expected %}
stated <- {% if design.events and size.has_final %}time_of(required){% else %}end_of(arms){% endif +%}
expected <- events_by(stated, arms)
{% include "verification/design/expected.R" %}
{% elif size.has_chances %}
check(by_arm("Chance of an observed event, %"), {{ size.our_chances }}, events_by(end_of(1), c(100, 100)), {{ by }})
{% endif %}
{% if size.has_final_events and (size.has_final_power or boundaries or part.sets_dates) %}
final <- {% if size.is_event_driven %}required{% else %}sum(expected){% endif %}  # the events at the final analysis
{% endif %}
{% if size.has_final_power %}
{% set date = ("time_of(final)" if size.is_event_driven else "stated")|as_code %}
{% include "verification/design/at_final.R" %}
{% endif %}
{% if size.has_planned_power and size.is_event_driven and power.of_arms %}
check("Power at the expected events", {{ ours.power }}, power_in(arms), "formula")
{% elif size.has_planned_power and size.is_event_driven and boundaries and boundaries.floats and ours.events.unrounded %}
design <- design_with(0.2, sum(expected))  # the same rules, applied to these events
check("Power at the expected events", {{ ours.power }}, power_at(sum(expected), ratio), {{ power.by }}, {{ tolerance }})
design <- design_with(0.2, final)
{% elif size.has_planned_power and size.is_event_driven %}
check("Power at the expected events", {{ ours.power }}, power_at(sum(expected), ratio), {{ power.by }}, {{ tolerance }})
{% endif %}
{% if part.sets_dates %}
{% set interim = subject.spec.interim %}
{% set last = ("time_of(final)" if size.is_event_driven else "stated")|as_code %}
{% if not interim %}
dates <- {{ last }}
{% elif interim.times %}
dates <- c({{ interim.times }}, {{ last }})
{% elif interim.events %}
dates <- c(sapply({{ interim.events }}, time_of), {{ last }})
{% else %}
dates <- c(sapply({{ interim.information }} * final, time_of), {{ last }})
{% endif %}
{% endif %}
{% for other in script.parts if other.shares_the_size %}
check("Power of other primary endpoint {{ loop.index }}", {{ other.subject.ours.power }}, {# -#}
other_primaries[[{{ loop.index }}]](arms, stated), "rpact")
{% endfor %}
