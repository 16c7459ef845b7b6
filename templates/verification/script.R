{% set body %}
{% if script.parts %}
{% include "verification/design/trial.R" %}
{% if script.graph.is_checked %}
{% include "verification/testing/graph.R" %}
{% endif %}
{% endif %}
{% for part in script.parts %}
{% set subject, world, margin, power, size = part.subject, part.world, part.margin, part.power, script.size %}
{% set given, ours, plan, boundaries = subject.given, subject.ours, part.plan, part.boundaries %}
{% if part.shares_the_size %}

# The size must serve this endpoint too, so it gives its power in any arms.
other_primaries[[{{ loop.index }}]] <- local({
{% filter indent(2, true) %}
{% include "verification/endpoint.R" %}
{% endfilter %}
  function(arms, time = end_of(arms)) power_at(sum(events_by(time, arms)), arms[2] / arms[1])
})
{% else %}
{% set section %}{% include "verification/endpoint.R" %}{% endset %}
{% if "\ncheck(" in section %}

{{ section|as_code -}}
{% endif %}
{% endif %}
{% endfor %}
{% endset %}
# Recomputes a design's figures in R, and prints them beside reportgen's.
# Run it with `Rscript check.R`, or source() it. It stops with an error if a figure differs, or if none is compared.
{% if script.forms %}
# If the data files have moved, give their folder too: `Rscript check.R FOLDER`.
{% endif %}
# It starts from the spec's inputs and data files. reportgen's figures stand only in check(), as its second argument.
{% if script.results.comparisons and script.results.comparisons.spans_analyses %}
# The one exception is the level of each comparison, each_alpha, which the protocol fixes.
{% endif %}
# Each line names the package that gives R's figure; "formula" marks one that is worked out in this script instead.

# Tolerances are relative, or absolute for a figure below 1.
exact <- 0     # whole numbers and conclusions
tight <- 1e-6  # formulas and fits: both programs stop iterating well within this
{% if "loose" in body %}
loose <- 2e-5  # rpact integrates over several analyses on a grid, whose error reaches a few times 1e-6
{% endif %}

{% include "verification/helpers.R" %}

say({{ script.source.name }}, ", checked with ", R.version.string)
{% if script.packages %}
for (package in {{ script.packages }}) {
  if (!suppressMessages(suppressWarnings(require(package, character.only = TRUE, quietly = TRUE)))) {
    stop("This check needs the package ", package, ". Run install.packages(\"", package, "\").", call. = FALSE)
  }
  say("  ", package, " ", packageDescription(package)$Version)
}
{% endif %}
{% if script.forms %}

{% include "verification/data/reading.R" %}
{% endif %}
{{ body|as_code }}
say("\nNot checked:")
{% for sentence in script.unchecked %}
say("- ", {{ sentence }})
{% endfor %}
say("- Beyond this script's scope: ", {{ script.further }}, ".\n")

if (length(verdicts) == 0) stop("Nothing in this design could be checked.", call. = FALSE)
if (!all(verdicts)) stop(sum(!verdicts), " of ", length(verdicts), " figures differ.", call. = FALSE)
{% if script.checks_size %}
say("Figures compared: ", length(verdicts), ". None differs.")
{% else %}
say("Figures compared: ", length(verdicts), ". None differs, but the design's size and power are NOT all checked.")
{% endif %}
