"""The prose of the spec reference, with a place for each part that comes from the models."""

PAGE = r"""# Spec reference

<!-- Written by `python -m tools.spec_reference`. Change the models or tools/spec_reference_text.py instead. -->

A spec is a [TOML](https://toml.io) file. This one is complete:

```toml
format = 1

[study]
title = "Oral versus infusional therapy"
time_unit = "months"

[arms]
control = "Infusional therapy"
treatment = "Oral therapy"

[design]
one_sided_alpha = 0.025
power = 0.9

[accrual]
duration = 24
follow_up = 12

[[endpoints]]
name = "Overall survival"
objective = "non-inferiority"
control = {{ distribution = "exponential", median = 12 }}
margin = {{ hazard_ratio = 1.3 }}
```

Every time and rate is in `study.time_unit`. Every ratio is treatment over control, and every difference
treatment minus control. Unknown keys are errors. A bad spec is refused with all of its faults, each with
file, line, key and remedy; in those messages `endpoints[1]` is the first endpoint. Faults of TOML syntax come
first, and an open quote or bracket hides those after it.

Contents: [solve modes](#solve-modes), [curves](#curves), [the estimand](#the-estimand), [margins](#margins),
[several endpoints](#several-endpoints), [several treatments](#several-treatments), [grids](#grids),
[tables of data](#tables-of-data), [accepted spellings](#accepted-spellings), [limits](#limits),
[every key](#every-key).

## Solve modes

What is left out is solved for. The *size* is given by `design.subjects`, or by absolute accrual rates
whose duration is fixed (`accrual.duration`, or every period closed), and never by both.

| given | solved |
| --- | --- |
| `power`, `follow_up` | events and subjects |
| `power`, size | events and follow-up |
| size, `follow_up` | power |
| `events`, `follow_up` | power and subjects |
| size, `events` | power and follow-up |
| size, `events`, `follow_up` | power |
| `power`, `solve = "margin"`, and any of the last four rows' givens | the narrowest margin |
| `power`, `solve = "effect"`, and the same | the least favourable constant effect |

A margin is solved for on the test's own scale; for `farrington-manning`, as a difference in risks.

With absolute rates and an open duration, the duration follows from the subjects. Otherwise `[accrual]`
needs a duration, unless `follow_up = inf`. Without `solve`, `power` with `events` is refused, and so is `power`
with both the size and `follow_up`. Each arm needs at least 2 subjects. With `analysis_at = "time"`, `events` is the
number to expect by then, so the size or `follow_up` must be left out.

With no `[accrual]` and no control curve, the design is in events alone. It takes `power` or `events`, and
one primary endpoint, and no subjects, dropout, non-adherence or simulation. The endpoint's `event_probability`
adds the subjects to such a design: they are the events divided by it, or are given in place of `power`.

`arms.historical_control = true` makes a one-arm trial. It takes no allocation, subjects by arm,
`dropout.control`, non-adherence or strata.

## Curves

{curves}

Any curve takes `cure`. `median` and `survival` describe everyone, as published figures do, so they must be
reachable above `cure`. `hazard`, `hazards`, `scale` and `mu` describe the uncured.

`risk` is 1 minus `survival`, and the documents then speak of risks. Any hazard may be written as a paper gives it,
`"1.6 per 100 person-years"`; the documents then keep that form, and give the time at risk.

## The estimand

| keys | effect on the size, the simulation and the analysis |
| --- | --- |
| an intercurrent event's `rate`, under `hypothetical` or `while-on-treatment` | it censors, as loss to follow-up does |
| the same, under another strategy | none: the curves and the effect must allow for it already |
| `competing`, with `fine-gray` | the curve, effect and margin are those of the cumulative incidence |
| `competing`, with any other test | they are cause-specific, and the competing event ends the time at risk |
| `per_protocol`, with `required = true` | both sets must succeed, and the power is that of both together |
| `per_protocol`, with `required = false` | that set's power is reported |

Beside `competing`, `risk` and a margin's `survival_difference` or `risk_ratio` are cumulative incidences under every
test, and `farrington-manning` compares them. With cause-specific curves, `median` and `survival` are those that would
hold with no competing event. An endpoint that lists no intercurrent events has those of the first primary endpoint.
They may not suit it, so this gets the advice `estimand-inherited`, which fails `lint --strict`: list them, or waive it.

## Margins

A margin is the size of the tolerated loss: a ratio above 1, or a positive difference. For a beneficial
event the limit itself is accepted too (0.8 for 1.25, or a negative `hazard_difference`). Superiority needs
no margin. If it has one, that is the limit itself, on the favourable side: a hazard ratio of 0.9, say.

| keys | meaning |
| --- | --- |
| `hazard_ratio`, `odds_ratio`, `hazard_difference` or `rmst_difference` | a margin on that scale |
| `hazard` | the treatment hazard at the boundary |
| `survival_difference` | the largest gap between the curves at any time; for a test at a horizon, the gap there |
| `survival_difference`, `within` | the largest gap up to that time |
| `survival_difference`, `at` | the gap at that time |
| `risk_ratio` | the ratio of the risks by `at`, or else by the horizon; `farrington-manning` then tests that ratio |
| any margin, `estimate_limit` | the point estimate must also be no worse than this, which is written as the margin is |
| a fixed margin, `lower` | equivalence between two limits, one on each side of no difference |
| `retention`, `method`, `historical` | non-inferiority: keep that share of the control's effect |
| the same, and a fixed margin | the fixed margin caps the derived one |
| a fixed margin, `historical` | the margin (for equivalence, that on the side of loss) is compared with M1 |

`scale`, `discount`, `inflate_standard_error` and `historical_confidence` need `historical`. Two or more
historical trials need `pooling`; a single estimate takes none.

## Several endpoints

| roles | meaning |
| --- | --- |
| one `"primary"` | the default |
| several `"primary"` | each needs an `alpha_share`, and the shares add up to at most 1 |
| `"co-primary"`, with at most one `"primary"` | all must succeed |
| `"secondary"` | its power is given at the trial's size; it may lack a curve |

With `[[hypotheses]]` the endpoints have no `alpha_share`.
[Interim analyses and the testing strategy](guides/testing.md) describes the graph, and each endpoint's own analyses.

## Several treatments

`arms.treatment = ["Low dose", "High dose"]` compares up to four treatments with the one control, and
`arms.comparisons` says how they share alpha ([methods](guides/treatments.md)).

| what is given for | keys |
| --- | --- |
| the whole trial | the significance level, `design.subjects` as a total, and accrual rates |
| each treatment arm | `allocation.treatment` and `subjects.treatment` |
| each comparison | `power`, every count of events, `cumulative_alpha` and the shares of alpha |
| one comparison | `observed` with `treatment`, and `interim.by_treatment` ([results](guides/treatments.md#results)) |

## Grids

Each `[[sensitivity]]` table varies up to {limits.GRID_AXES} numbers, named by their dotted paths in `vary`.

| path | names |
| --- | --- |
| `"design.power"` | a key of the spec |
| `"effect.hazard_ratio"` | a key of the first primary endpoint, or of the one that `endpoint` names |
| `"endpoints.1.control.median"` | a key of the second endpoint: positions in paths count from 0 |
| `"endpoints.1.events"` | an endpoint's own `events`, `power` and `interim` always need this whole path |
| `"accrual.periods.0.rate"` | a key of the first period |

The values are a list, one number, or `{{ from = 0.9, to = 1.05, by = 0.05 }}`. A value replaces its
alternatives: `control.median` replaces `hazard`, `effect.hazard_ratio` any other effect, and
`design.subjects` the target power (unless the spec gives both). A value that is out of range does not stop
the report: its cell says why it has no answer.

## Tables of data

A `file` is relative to the spec. It is a [data set](#sas-files-and-dataset-json), an .xlsx workbook, or text divided
by commas, semicolons, tabs or bars; its content decides which, not its name.
Titles above the header, empty rows and other columns are ignored, as are the case and padding of
headers and labels. Of a workbook, the one visible sheet with such a header is read. Bad rows are never
dropped: up to 50 different faults are listed, each with up to 20 of its rows.
An empty cell, `NA`, `N/A`, `NaN`, `NULL`, `.` and `-` are missing values. In a column that is used, a spreadsheet's
error such as `#VALUE!` is refused, and so is a formula whose value the workbook does not hold. Hidden rows are used,
with a [warning](review.md).

Decimal commas are read. `1,234` and `1.234` are read as the table's other numbers show. Where those do not
settle it, `1.234` is a decimal unless the table has semicolons, and anything else is refused.

### SAS files and Dataset-JSON

SAS transport files (versions 5 and 8), `.sas7bdat` and CDISC Dataset-JSON 1.1 (also as NDJSON) are read as they are
delivered, and their rows are counted from 1. Every kind of SAS missing value is missing, padding is ignored, and the
text `NA` is a category. Formats and their labels are not applied. Text is in the encoding that the file declares, or
else UTF-8 or Windows-1252; text in any other is refused only in a column that is used.

A file that is cut short, holds several data sets or comes from PROC CPORT is refused. None of these formats has a
checksum, so a changed value cannot be seen, nor can a version 5 transport file that is cut just where both a row and an
80-byte record end. Compare the appendix's count of records, and the file's SHA-256, with those of the delivery.

### Historical trials

The columns are the keys of a [historical trial](#historicaltrial), and each row fills those of one form.
The `hazard_ratio` cell may hold the interval too, as in `0.79 (0.68-0.92)`, or a `95% CI` column may hold
`0.68-0.92`. A level in such a cell, in a header or in a title above the table sets `confidence`; in its own
column, 90 is 90%.

Exports are read as they are: metafor's `yi` with `vi` or `sei`; `O-E` with `Variance`; and RevMan's `Effect Estimate`
or `Mean` with `CI Start` and `CI End`. Check that the measure is a hazard ratio, as those headers do not say. Every
ratio goes the way that `compares` says, and O-E belongs to the arm that it names first. Beside a complete form, the
columns of an incomplete one, such as events or a p-value, are ignored. If a row has several of O-E, the logarithm and
the ratio, the first of those is used, and the row is refused unless they agree. Remove the rows of totals.

In a table or in the spec, a trial is refused if its name is repeated or is that of a summary (Total, Pooled estimate,
Random effects model), or if it is the first, the last or the most precise and equals the pool of two or more others to
within rounding. A real trial can do so by chance, and the message says how to keep it.
Any ratio is refused if, beyond rounding, it is off its interval's centre on the log scale by over 35% of the
half-width.

{headers}

### Subject tables

| holds | plain column | CDISC ADaM |
| --- | --- | --- |
| the time | `time` | `AVAL`, in the unit of `AVALU`, or of `PARAM` as in "Survival (days)" |
| the event | `event`: 1 for an event, 0 if censored | `CNSR`: 0 for an event, 1 or more if censored |
| the arm, as labelled in `[arms]` | `arm` | `TRTP`, `TRT01P` or `ARM`, the first present |
| the endpoint | | `PARAMCD`; with several, `parameter` chooses one |
| the subject, optional, and refused if repeated | `id`, `subject`, `patient` or the like | `USUBJID` or `SUBJID` |

`event` also takes {event_words} for an event, and {censored_words} for none.
Times are in the study's unit, unless the table or a `time_unit` beside `file` gives another; if two of these
disagree, the table is refused. ADaM's are often days.
`time_column` and `event_column` name other columns. `event_value` and `competing_value` say what the latter holds for
an event and for a competing one; any other value is then censored, and the appendix counts each.
`arm_column` names another column for the arm; a one-arm trial needs none. `control_value` and `treatment_value`
say what it holds, if not the labels in `[arms]`. With both, the rows of any other arm are left out, and counted.

`covariates` and `stratify_by` hold the names that the protocol prints. Each is read from the column of that name, in
any case, unless `columns` beside `file` gives another, so adding data never changes the section. For
`covariates = ["age", "ECOG performance status"]`, write `columns = {{ "ECOG performance status" = "ECOGBL" }}`.
`factors` takes either name.

No row is dropped for a missing covariate or stratum: the table is refused. The section's rule replaces a missing
covariate by the median, or the most frequent category, and the message gives that value. Write it into the table.

A covariate whose cells are numbers is fitted as a slope, with a warning if it looks like a code. Any other, and any
that is listed in `factors`, is categorical, with the first level in order as the reference.
With a level that has no events, a Cox model gives the limit of the treatment's estimate, as R does; the
proportional-odds model is refused. An identifier other than `USUBJID` may start again in each `site`, `centre` or
`study`, and may repeat if it is in `stratify_by`, as for matched pairs.

`where = {{ ITTFL = "Y", REGION = ["Europe", "Asia"] }}` keeps the rows that meet every condition, and the appendix says
so. `""` stands for a missing value, and a value that no row has is refused. If a flag such as `ITTFL` leaves out rows
and `where` names no such flag, every row is analysed, with a warning. With `strata` and no `stratify_by`, the analysis
is stratified by the one column whose values are the strata's names, and refused if there is not just one.

`per_protocol_where = {{ PPROTFL = "Y" }}` chooses, among those rows, the per-protocol set, in which the test is
repeated. That set's results may instead be an entry of their own, with `analysis_set = "per-protocol"`, which goes with
the only other entry or with the one of its `name`. If `per_protocol.required` is true, the conclusion needs both sets.
`reportgen init --example adtte` shows a trial from its design to its result.

## Accepted spellings

| what | examples |
| --- | --- |
| encodings | UTF-8 or UTF-16, with or without a byte-order mark; Windows-1252; any line ending |
| pasted from Word | curly quotes, non-breaking spaces, Unicode minus signs and dashes |
| paths | `"data\trials.csv"` or `"data/trials.csv"` |
| keywords | `"Non-Inferiority"`, `"noninferiority"`, `"Month"`, `"O'Brien-Fleming"`, `TRUE`, `"yes"` |
| numbers | `"0.9"`, `"0,9"`, `.9`, `"10 000"`, `"1/3"`; for shares, `"90%"` |
| times | `"2 years"`, `"6 wk"`, at 365.25 days and 12 months a year; `inf` or `"unlimited"` for `follow_up` |
| hazards | `"1.6 per 100 person-years"`, `"16/1000 patient-years"`, `"0.016 per year"` |
| labels | `phase = 3`, `version = 1.10` |
| dates | `2025-03-31`, `"31 March 2025"`, `"Mar 31, 2025"`, `"31MAR2025"`, `"31/03/2025"` |
| lists | `[endpoints]` for `[[endpoints]]`; one item for a list of one |

What has two readings is refused with both: `"01/02/2024"`, `"1,234"`, an allocation of `2:1`. So is a file whose
bytes show it to be in another code page. Arithmetic such as `log(2)/12` is refused with its value, and a name from
rpact, gsDesign or PASS with what says the same here.

## Limits

| what | limit |
| --- | --- |
| a spec | {spec_megabytes} MB, nested {limits.NESTING} deep |
| a grid | {limits.GRID_CELLS:,} cells, {limits.GRID_AXES} varied inputs |
| all grids together | {limits.ALL_GRID_CELLS:,} cells |
| treatments | {limits.TREATMENTS} |
| endpoints | {limits.ENDPOINTS} |
| `[[hypotheses]]` | {limits.HYPOTHESES} |
| strata with curves of their own | {limits.STRATA} for an endpoint |
| simulation | {limits.REPLICATES:,} replicates, {limits.SIMULATED_SUBJECTS:,} subjects a trial |
| a table | {limits.TABLE_ROWS:,} rows, {table_megabytes} MB |
| a categorical covariate | {limits.COVARIATE_LEVELS} levels |
| looks | {limits.LOOKS} with the final analysis, at least 0.01 apart in information |
| ratios | 1/{limits.LARGEST_RATIO:,.0f} to {limits.LARGEST_RATIO:,.0f} |
| allocation | one arm {limits.LARGEST_ALLOCATION:,} times the other |
| times, hazards and rates | {limits.SMALLEST:g} to {limits.LARGEST:g} |

## Every key

{tables}
"""
