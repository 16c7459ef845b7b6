"""What holds for the whole plan of analysis: objectives, allocation, analysis sets, and the summary of the design."""

from dataclasses import dataclass

from markupsafe import Markup

from ..endpoint import Endpoint
from ..terms import series
from ..trial import Trial
from .method import Method

_FIRST_NUMBERS = {"ich-m11": 10, "nih": 9, "sample-size": 1}


@dataclass(frozen=True)
class Plan:
    """Templates know this as ``plan``."""

    trial: Trial

    @property
    def layout(self) -> str:
        return self.trial.spec.document.layout

    @property
    def layout_template(self) -> str:
        return f"layouts/{self.layout}.html"

    @property
    def first_number(self) -> int:
        return self.trial.spec.document.first_section or _FIRST_NUMBERS[self.layout]

    def objective_title(self, endpoint: Endpoint) -> str:
        """ "Primary Objective", or "Secondary Objective 2 (Stroke)"."""
        peers = self.trial.secondaries if endpoint.is_secondary else self.trial.primaries
        title = "Secondary Objective" if endpoint.is_secondary else "Primary Objective"
        title += f" {peers.index(endpoint) + 1}" if len(peers) > 1 else ""
        return f"{title} ({endpoint.name.in_heading})" if self.trial.has_several_endpoints else title

    @property
    def has_one_secondary_objective(self) -> bool:
        return len(self.trial.secondaries) == 1 and not self.trial.text.secondary

    @property
    def design(self) -> str:
        """ "randomised, double-blind, parallel-group, non-inferiority"."""
        arms, objectives = self.trial.spec.arms, {endpoint.objective for endpoint in self.trial.primaries}
        if self.trial.is_single_arm:
            features = [arms.blinding, "single-arm"]
        else:
            features = [self.trial.spelled("randomised"), arms.blinding, "parallel-group"]
        return ", ".join(filter(None, [*features, objectives.pop() if len(objectives) == 1 else None]))

    @property
    def randomisation_strata(self) -> Markup:
        return series(self.trial.spec.arms.randomisation_strata or ())

    @property
    def is_unstratified(self) -> bool:
        """Whether the spec says so. It may say nothing."""
        return self.trial.spec.arms.randomisation_strata == ()

    @property
    def is_under_way(self) -> bool:
        """Whether an analysis has taken place, so that nothing can be promised for before it."""
        trials = self.trial.standing, *self.trial.by_comparison
        return any(look.reached for trial in trials for each in trial.results.endpoints for look in each.looks)

    @property
    def is_open_label(self) -> bool:
        return self.trial.spec.arms.blinding == "open-label"

    @property
    def is_double_blind(self) -> bool:
        return self.trial.spec.arms.blinding == "double-blind"

    @property
    def has_events_to_date(self) -> bool:
        """Whether the date of an event can be a matter of convention, as that of a death cannot."""
        return any(endpoint.kind not in ("death", None) for endpoint in self.trial.endpoints)

    @property
    def has_stratified_analysis(self) -> bool:
        return not self.trial.is_single_arm and any(Method(each).is_stratified for each in self.trial.endpoints)

    @property
    def primary_names(self) -> Markup:
        return series(endpoint.name for endpoint in self.trial.primaries)

    @property
    def splits_alpha(self) -> bool:
        trial = self.trial
        return trial.lead.given.alpha_share is not None or trial.spec.has_graph or trial.has_several_treatments

    @property
    def has_single_equivalence_test(self) -> bool:
        return any(endpoint.is_single_equivalence_test for endpoint in self.trial.endpoints)

    @property
    def has_default_sets(self) -> bool:
        """Whether the full analysis, per-protocol and safety sets are defined, so that a sentence may name them."""
        return not self.trial.text.analysis_sets

    @property
    def has_own_supplementary_analyses(self) -> bool:
        """The sponsor's wording may give the per-protocol set another role."""
        return any(endpoint.given.text.supplementary_analysis for endpoint in self.trial.endpoints)

    @property
    def objectives_with_margins(self) -> Markup:
        """ "non-inferiority", "non-inferiority or equivalence", or nothing."""
        return series(dict.fromkeys(each.objective for each in self.trial.endpoints if not each.is_superiority), "or")

    @property
    def with_estimate_limits(self) -> Markup:
        """The confirmatory endpoints whose point estimate must meet a limit too."""
        return series(each.name for each in self.trial.endpoints if each.estimate_limit and each.is_confirmatory)

    @property
    def needing_both_sets(self) -> Markup:
        """The endpoints whose per-protocol analysis must succeed too."""
        return series(endpoint.name for endpoint in self.trial.endpoints if endpoint.needs_both_sets)

    @property
    def subgroup_endpoints(self) -> list[Endpoint]:
        return [endpoint for endpoint in self.trial.endpoints if endpoint.given.subgroups]

    @property
    def subgroups(self) -> list[tuple[Markup, Markup]]:
        """Each list of factors, after the endpoints that have it."""
        alike: dict[tuple[str, ...], list[Endpoint]] = {}
        for endpoint in self.subgroup_endpoints:
            alike.setdefault(endpoint.given.subgroups, []).append(endpoint)
        return [(series(each.name for each in endpoints), series(factors)) for factors, endpoints in alike.items()]

    @property
    def joint_power(self) -> str | None:
        return self.trial.power(self.trial.results.power) if self.trial.results.co_primary else None

    @property
    def required_events(self) -> str | None:
        """Those that trigger the final analysis, if events do."""
        lead = self.trial.lead
        required = lead.result.events.required if self.trial.results.analysis_at == "events" else None
        return self.trial.count(required, lead.events) if required else None

    @property
    def expected_events(self) -> str:
        return self.trial.count(self.trial.lead.result.events.expected or 0, self.trial.lead.events)
