"""The names that rpact, gsDesign, PASS and common usage give to inputs, and what says the same in a spec.

None is accepted as it is, since many differ in direction or unit. Each pointer says what the name is taken to mean.
"""

from .spelling import shown, squash

_CURVES = ("endpoints.control", "endpoints.treatment", "endpoints.strata.control")
_RATES = (
    *(
        f"{table}{arm}"
        for table in ("dropout", "endpoints.estimand.intercurrent_events.rate")
        for arm in ("", ".control", ".treatment")
    ),
    "non_adherence.control",
    "non_adherence.treatment",
)
_INTERIM = ("interim", "endpoints.interim")
_BOUNDS = tuple(f"{table}{part}" for table in _INTERIM for part in ("", ".efficacy", ".futility"))
_GENERAL = ("", "study", "design", "endpoints")
_ANYWHERE: tuple[str, ...] = ()

# The names, the tables in which they have this meaning, the pointer, and the key that then is not also missing.
# {value} is the number given, and {complement} is 1 less that. The first entry that fits is used.
_POINTERS: tuple[tuple[str, tuple[str, ...], str, str | None], ...] = (
    ("beta type_two_error", _GENERAL, "Give 1 - beta in [design]: power = {complement}.", "power"),
    ("alpha sided sides tails", _GENERAL,
     "Give the level in [design], as `one_sided_alpha` or `two_sided_alpha`.", None),
    ("thetaH0 hr0 non_inferiority_margin ni_margin", _ANYWHERE,
     "The hazard ratio under the null hypothesis is the endpoint's margin = {{ hazard_ratio = {value} }}. If it is 1, "
     'give objective = "superiority" and no margin.', "margin"),
    ("hr1 thetaH1", _ANYWHERE,
     "The assumed hazard ratio is the endpoint's effect = {{ hazard_ratio = {value} }}.", None),
    ("pi2", _ANYWHERE,
     "rpact's `pi2` is the control arm's probability of the event by `eventTime` (12 by default). In the endpoint's "
     "`control` curve, write risk = {value}, with that time as `at`.", "risk"),
    ("pi1", _ANYWHERE,
     "rpact's `pi1` is the treatment arm's probability of the event by `eventTime` (12 by default). In the endpoint's "
     "`treatment` curve, write risk = {value}, with that time as `at`.", "risk"),
    ("eventTime", _ANYWHERE, "The time at which a curve's `risk` is given is its `at`.", "at"),
    ("lambda2 lambdaC", _ANYWHERE, "The control arm's hazard is `hazard` in the endpoint's `control` curve.", "hazard"),
    ("lambda1", _ANYWHERE,
     "rpact's group 1 is the treatment arm: its hazard is `hazard` in the endpoint's `treatment` curve.", "hazard"),
    ("median1 median2", _ANYWHERE,
     "Give `median` in the endpoint's `control` or `treatment` curve. In rpact group 1 is the treatment and group 2 "
     "the control; in PASS it is the other way round.", "median"),
    ("h1 h2", _ANYWHERE,
     "PASS's `h1` is `hazard` in the endpoint's `control` curve, and `h2` that in its `treatment` curve.", "hazard"),
    ("kappa", _ANYWHERE, 'rpact\'s `kappa` is the `shape` of a curve with distribution = "weibull".', "shape"),
    ("piecewiseSurvivalTime", _ANYWHERE,
     'Give a curve with distribution = "piecewise", and these times, without the 0, as its `breaks`.', "breaks"),
    ("probability event_probability incidence cumulative_incidence", (*_CURVES, "endpoints.competing"),
     "If this is the probability of the event by some time, write risk = {value}, with that time as `at`.", "risk"),
    ("rate event_rate lambda", (*_CURVES, "endpoints.competing"),
     'If this is events per time at risk, it is a constant `hazard`, which may be written as "1.6 per 100 '
     'person-years". If it is the share with the event by some time, give it as `risk`, with `at`.', "hazard"),
    ("risk", _RATES, "The share by some time is `probability`, with that time as `at`.", "probability"),
    ("Pev1 Pev2 Pev", _ANYWHERE,
     "PASS's probabilities of an event are the endpoint's event_probability = {{ control = ..., treatment = ... }}, in "
     "place of a curve and [accrual]. Group 1 is the control.", None),
    ("hcr1 hcr2 Fcr1 Fcr2 competing_risk competing_risks competing_event", _ANYWHERE,
     "A competing event is the endpoint's competing = {{ event = ..., hazard = ... }}, with its name and its "
     "cause-specific hazard; or with its cumulative incidence on control as `risk` and `at`.", "competing"),
    ("name label", ("endpoints.competing", "endpoints.estimand.intercurrent_events"), "Give its name as `event`.",
     "event"),
    ("subdistribution_hazard_ratio sHR", ("endpoints.margin", "endpoints.effect"),
     'With test = "fine-gray", `hazard_ratio` is the ratio of the subdistribution hazards.', "hazard_ratio"),
    ("cause_specific_hazard_ratio csHR", ("endpoints.margin", "endpoints.effect"),
     'Beside `competing`, `hazard_ratio` is cause-specific under every test but "fine-gray".', "hazard_ratio"),
    ("risk_difference", ("endpoints.margin",),
     "A gap between the risks is the same gap between the curves: give it as `survival_difference`, with its time as "
     "`at` or as the endpoint's `horizon`.", "survival_difference"),
    ("relative_risk riskRatioH0", ("endpoints.margin",),
     "A ratio of the chances of the event is `risk_ratio`, with its time as `at` or as the endpoint's `horizon`.",
     "risk_ratio"),
    ("mean", _CURVES, "The mean is not the median. For an exponential curve, give 1 over the mean as `hazard`.", None),
    ("time", (*_CURVES, *_RATES), "The time at which a single share is given is `at`.", "at"),
    ("time_unit", (*_CURVES, *_RATES, "accrual", "endpoints", "endpoints.margin"),
     'A bare time or rate is in the study\'s unit. Write one in another as in "2 years" or "1.6 per 100 person-years".',
     None),
    ("rate lambda", _RATES,
     "Give `probability` with `at` if this is the share by some time, or `hazard` if it is per unit of time at risk.",
     None),
    ("hazard_ratio", _CURVES, "A ratio to the control arm is the endpoint's `effect`, in place of a `treatment` curve.",
     None),
    ("log_hazard_ratio", ("endpoints.effect", "endpoints.margin"),
     "Give the ratio itself, the exponential of this, as `hazard_ratio`.", "hazard_ratio"),
    ("accrualTime accrual_duration accrual_period", _ANYWHERE,
     "The length of enrolment is `duration` in [accrual]: c(0, 24) is duration = 24. For several periods, give "
     "`periods`, each with its own length as `duration`.", "duration"),
    ("accrualIntensity accrual_rate", _ANYWHERE,
     "Subjects per unit of time, in both arms together, are `rate` in [accrual]. Relative intensities are each "
     "period's `weight`.", None),
    ("R gamma", (*_GENERAL, "accrual"),
     "gsDesign's `R` and `gamma` are the `duration` and the `rate` of each of the `periods` in [accrual]. Where it "
     "rescales the rates to reach the power, give them as `weight`.", None),
    ("followUpTime minfup min_follow_up minimum_follow_up", _ANYWHERE,
     "The time from the last enrolment to the final analysis is `follow_up` in [accrual].", "follow_up"),
    ("T duration total_time study_duration", _GENERAL,
     "Give the length of enrolment as `duration` in [accrual], and the rest of the study as its `follow_up`.", None),
    ("T total_time study_duration", ("accrual",),
     "Give the length of enrolment as `duration`, and the rest of the study as `follow_up`.", None),
    ("dropoutRate1 dropoutRate2 dropoutTime", _ANYWHERE,
     "rpact's dropout rates are each a `probability`, with `dropoutTime` (12 by default) as `at`: group 1 in "
     "[dropout.treatment], and group 2 in [dropout.control].", None),
    ("eta etaE", _ANYWHERE,
     "gsDesign's `eta` is `hazard` in [dropout], and its `etaE` is `hazard` in [dropout.treatment].", None),
    ("allocationRatioPlanned allocation_ratio", _ANYWHERE,
     "If this is treatment over control, as in rpact, write allocation = {{ control = 1, treatment = {value} }} in "
     "[arms].", None),
    ("ratio", ("", "arms", "design"),
     "If this is treatment over control, as in gsDesign, write allocation = {{ control = 1, treatment = {value} }} in "
     "[arms].", None),
    ("n n_total sample_size patients participants maxNumberOfSubjects", ("", "study", "design", "accrual"),
     "The number in both arms together is `subjects` in [design]. By arm, write subjects = {{ control = ..., "
     "treatment = ... }}.", "subjects"),
    ("n1 n2", _GENERAL,
     "Write subjects = {{ control = ..., treatment = ... }} in [design]. Group 1 is the control in PASS, and the "
     "treatment in rpact.", "subjects"),
    ("maxNumberOfEvents", _ANYWHERE, "The events at the final analysis are `events` in [design].", "events"),
    ("informationRates timing kMax k", (*_GENERAL, *_INTERIM),
     "List the share of the events at each interim analysis as `information` in [interim], leaving out the final 1.",
     "information"),
    ("typeOfDesign sfu", _ANYWHERE, "The efficacy boundary, or its spending function, is `efficacy` in [interim].",
     "efficacy"),
    ("typeBetaSpending sfl", _ANYWHERE, "The beta spending function is `futility` in [interim].", "futility"),
    ("gammaA gammaB sfupar sflpar", _ANYWHERE,
     'For the Hwang-Shih-DeCani family, write {{ family = "hwang-shih-decani", gamma = {value} }} as `efficacy` '
     "(alpha) or `futility` (beta) in [interim]. The parameter of the power family is `rho`.", None),
    ("deltaWT", _ANYWHERE, 'Write efficacy = {{ family = "wang-tsiatis", delta = {value} }} in [interim].', "delta"),
    ("constantBoundsHP", _ANYWHERE, 'Write efficacy = {{ family = "haybittle-peto", z = {value} }} in [interim].',
     None),
    ("userAlphaSpending", _ANYWHERE,
     "Write efficacy = {{ cumulative_alpha = [...] }} in [interim], leaving out the final analysis.",
     "cumulative_alpha"),
    ("efficacyStops futilityStops test_upper test_lower", _ANYWHERE,
     "List the interim analyses at which a boundary applies, counted from 1, as `looks` in `efficacy` or `futility`.",
     None),
    ("plannedEvents n.I", _ANYWHERE,
     "The events at the interim analyses are `events` in [interim], and those at the final one `events` in [design].",
     None),
    ("calendarTime analysis_time analysis_times", _ANYWHERE,
     "The times of the interim analyses since the first randomisation are `times` in [interim].", "times"),
    ("weight weights", ("hypotheses",), "A hypothesis's initial weight is its `alpha_share`.", None),
    ("transitions transition_matrix edges", ("", "design", "hypotheses"),
     "Give each row of the transition matrix in [[hypotheses]], as that hypothesis's `passes_to`.", None),
    ("bindingFutility", _ANYWHERE, "That is `binding` in [interim].", None),
    ("test.type", _ANYWHERE,
     "In [interim], gsDesign's type 1 is `efficacy` alone, type 4 adds `futility`, and type 3 also binding = true.",
     None),
    ("futilityBounds", _ANYWHERE,
     "Futility boundaries on the z scale are futility = {{ z = [...] }} in [interim]. A larger z is more favourable.",
     None),
    ("hazard_ratio z conditional_power power", _BOUNDS,
     "A futility boundary may be given as futility = {{ z = ... }}, {{ hazard_ratio = ... }} or {{ conditional_power = "
     "..., under = ... }}. An efficacy boundary is given by its `family`, or as `cumulative_alpha`.", None),
    ("directionUpper", _ANYWHERE,
     'Give the endpoint event_is = "beneficial" if a higher hazard is better. By default a lower one is.', None),
)  # fmt: skip

# By a spec's own word: the other programs' words for just that.
_WORDS = {
    "obrien-fleming": "asOF bsOF sfLDOF",
    "pocock": "asP bsP sfLDPocock",
    "hwang-shih-decani": "asHSD bsHSD sfHSD HSD",
    "power": "asKD bsKD sfPower Kim-DeMets",
    "haybittle-peto": "HP",
    "wang-tsiatis": "WT",
    "dersimonian-laird": "DL",
    "fixed": "FE EE fixed-effect common-effect",
    "non-inferiority": "NI",
    "cox": "coxph",
    "log-rank": "survdiff",
    "fine-gray": "crr subdistribution Fine-and-Gray",
    "farrington-manning": "FM Farrington-and-Manning",
    "exponential": "exp",
    "log-normal": "lnorm",
    "log-logistic": "llogis",
}
_PARAMETERS = {"hwang-shih-decani": "gamma", "power": "rho", "wang-tsiatis": "delta"}
# By a choice that the key must have: the other programs' words that need more than a word here.
_BOUNDARIES = (
    ("wang-tsiatis", "OF", "O'Brien and Fleming's own boundary is { family = \"wang-tsiatis\", delta = 0 }."),
    ("wang-tsiatis", "P", 'Pocock\'s own boundary is { family = "wang-tsiatis", delta = 0.5 }.'),
    ("wang-tsiatis", "asUser sfPoints", "Write { cumulative_alpha = [...] }, leaving out the final analysis."),
    ("pocock", "OF P WT HP PT bsUser", "That boundary is not available here. The spec reference lists the families."),
)


def pointer(word: str, table: str, value: object) -> tuple[str, str | None] | None:
    """What to write for a key in the table with this dotted path, and the key that it stands for."""
    for names, tables, text, meant in _POINTERS:
        if _is_among(word, names) and (not tables or table in tables):
            figure = value if isinstance(value, int | float) and not isinstance(value, bool) else None
            complement = shown(1 - figure) if figure is not None and 0 < figure < 1 else None
            written = "..." if figure is None else shown(figure)
            return text.format(value=written, complement=complement or "1 less that probability"), meant
    return None


def word_pointer(word: str, choices: tuple[str, ...]) -> str | None:
    """What to write for another program's keyword."""
    for own in (own for own in choices if _is_among(word, _WORDS.get(own, ""))):
        return f'Write {{ family = "{own}", {_PARAMETERS[own]} = ... }}.' if own in _PARAMETERS else f'Write "{own}".'
    return next((text for needed, words, text in _BOUNDARIES if needed in choices and _is_among(word, words)), None)


def _is_among(word: str, names: str) -> bool:
    return squash(word) in map(squash, names.split())
