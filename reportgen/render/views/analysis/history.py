"""The evidence behind a margin: the control's historical effect, and the share of it that is retained."""

import re
from dataclasses import dataclass

from markupsafe import Markup

from ....results.margin import RetentionResult
from ....spec.models.margins import HistoricalSpec, MarginSpec
from ... import formats
from ..endpoint import Endpoint
from ..terms import phrase

PROCEDURE_NAMES = {
    "95-95": "fixed-margin method",
    "synthesis": "synthesis method",
    "point-estimate": "point-estimate method",
    "bayesian": "Bayesian method",
    "delta-method": "delta method",
}
_POOLINGS = {
    "fixed": "fixed-effect meta-analysis",
    "dersimonian-laird": "random-effects meta-analysis (DerSimonian–Laird method)",
    "reml": "random-effects meta-analysis (restricted maximum likelihood)",
}

_NAMES_STUDIES = re.compile(
    r"(An?|The|All|Both|Two|Three|Four|Five|Six) (\S+ ){0,4}(trials?|stud(y|ies)|(meta-)?analysis|review)"
    r"(\.?$| (of|in|by) )"
)
_VERB = re.compile(
    r" (is|are|was|were|ha[sd]|have|will|met|found|gave|gives?|shows?|provides?|supports?|reports?|includes?"
    r"|(?<!\bof )(?!randomi[sz]ed|published|controlled|pooled)\w+ed)[ .,]"
)


@dataclass(frozen=True)
class Estimate:
    """A hazard ratio with its confidence interval."""

    direction: Markup
    value: str
    confidence: str
    lower: str
    upper: str


@dataclass(frozen=True)
class History:
    """The control's historical effect. Every ratio is turned so that it is above 1 if the control works."""

    endpoint: Endpoint
    _margin: MarginSpec
    _given: HistoricalSpec
    _result: RetentionResult

    @property
    def source(self) -> str | None:
        return self._given.source

    @property
    def source_has_blocks(self) -> bool:
        """Whether it has paragraphs or a list, and so cannot run on from a sentence."""
        return bool(re.search(r"\n\s*\n|^\s*([-*+]|\d+[.)]|```)\s", self.source or "", re.MULTILINE))

    @property
    def source_as_phrase(self) -> str | None:
        """The source in a form that can follow "is based on", if it plainly names studies and is no sentence."""
        source = " ".join((self.source or "").split())
        head = re.split(r" that | which |, as | \(|\. (?=[A-Z])", source)[0]
        if self.source_has_blocks or not _NAMES_STUDIES.match(head) or _VERB.search(head):
            return None
        return f"{source[0].lower()}{source[1:].removesuffix('.')}"

    @property
    def source_is_sentence(self) -> bool:
        """Whether it plainly opens with a sentence about the studies, and so needs no label."""
        head = re.split(r" that | which |\. ", " ".join((self.source or "").split()))[0]
        return bool(re.match(r"(An?|The|All|Both) .*(trial|stud|analys|review).* (is|are|was|were) ", head))

    @property
    def comparator(self) -> str:
        return self.endpoint.trial.label(self._given.comparator)

    def _versus(self, *, control_first: bool) -> Markup:
        arms = [self.comparator, self.endpoint.trial.control]
        return phrase("{} versus {}", *(arms[::-1] if control_first else arms))

    @property
    def direction(self) -> Markup:
        return self._versus(control_first=not self.endpoint.is_harmful)

    @property
    def loss_direction(self) -> Markup:
        """The direction in which this trial's ratio is above 1 if the treatment is worse."""
        arms = [self.endpoint.trial.treatment, self.endpoint.trial.control]
        return phrase("{} versus {}", *(arms if self.endpoint.is_harmful else arms[::-1]))

    @property
    def meta_analysis(self) -> str | None:
        """ "fixed-effect meta-analysis of six trials"."""
        if not ((meta := self._result.meta_analysis) and meta.freedom):
            return None
        return f"{_POOLINGS[meta.pooling]} of {self.endpoint.trial.in_words(len(meta.trials))} trials"

    @property
    def i_squared(self) -> str:
        return formats.percent(self._result.meta_analysis.i_squared if self._result.meta_analysis else None, 0)

    @property
    def published(self) -> Estimate | None:
        """As it was published, if the evidence is one interval."""
        if not self._result.published:
            return None
        source = (self._given.trials or [self._given])[0]
        value, lower, upper = (formats.trimmed(x, 6, 2) for x in (source.hazard_ratio, source.lower, source.upper))
        direction = self._versus(control_first=self._given.compares == "control/placebo")
        return Estimate(direction, value, formats.given_percent(source.confidence), lower, upper)

    @property
    def estimate(self) -> Estimate:
        """Its lower limit is printed as M1 is, which it often equals."""
        interval, harm = self._result.historical, self.endpoint.given.harm
        lower, upper = sorted((interval.lower**harm, interval.upper**harm))
        value = formats.fixed(interval.hazard_ratio**harm, 4)
        return Estimate(self.direction, value, "95%", formats.fixed(lower, 4, "down"), formats.fixed(upper, 4))

    @property
    def is_known_exactly(self) -> bool:
        return not self._result.historical.standard_error

    @property
    def scale(self) -> str:
        return "arithmetic scale" if self.is_arithmetic else "logarithmic scale"

    @property
    def is_arithmetic(self) -> bool:
        return self._margin.scale == "arithmetic"

    @property
    def discount(self) -> str | None:
        return formats.given_percent(self._margin.discount) if self._margin.discount else None

    @property
    def inflation(self) -> str | None:
        factor = self._margin.inflate_standard_error
        return formats.trimmed(factor) if factor > 1 else None

    @property
    def is_adjusted(self) -> bool:
        return bool(self.discount or self.inflation)

    @property
    def log_effect(self) -> str:
        """After any discount."""
        return formats.trimmed(self.endpoint.given.harm * self._result.log_hazard_ratio, 5)

    @property
    def standard_error(self) -> str:
        return formats.trimmed(self._result.standard_error, 4)

    @property
    def confidence(self) -> str:
        """That of the interval which gives M1."""
        return formats.given_percent(self._margin.historical_confidence)

    @property
    def m1(self) -> str:
        return formats.fixed(self._result.m1, 4, "down")

    @property
    def whole_loss(self) -> str:
        """For a beneficial event: the trial's hazard ratio if all of M1 were lost."""
        return formats.fixed(1 / self._result.m1, 3)

    @property
    def inverted_limit(self) -> str | None:
        """The published upper limit, if M1 is its reciprocal."""
        published = self.published
        return published.upper if published and abs(float(published.upper) * self._result.m1 - 1) < 1e-9 else None

    @property
    def m1_is_recalculated(self) -> bool:
        """Whether it differs from a published limit at the same level."""
        published = self._result.published
        same_level = published and published.confidence == self._margin.historical_confidence
        return bool(same_level and not self._result.at_published_limit and not self.is_adjusted)

    @property
    def procedure(self) -> str | None:
        """None for a margin that was fixed on clinical grounds."""
        return self._result.method

    @property
    def procedure_name(self) -> str:
        return PROCEDURE_NAMES[self._result.method or "95-95"]

    @property
    def rests_on_m1(self) -> bool:
        return self.procedure in (None, "95-95")

    @property
    def exceeds_m1(self) -> bool:
        return not self.procedure and self._result.share < 0

    @property
    def fraction(self) -> str:
        """That which is preserved, as a percentage."""
        share = self._result.share
        return formats.given_percent(share) if self.procedure else formats.percent(share, 1, "down")

    @property
    def null_fraction(self) -> str:
        """The same as a number, for the hypotheses."""
        return formats.trimmed(self._result.share)

    @property
    def preserves_nothing(self) -> bool:
        """Whether the aim is only to be better than the historical comparator."""
        return bool(self.procedure) and self._result.share == 0

    @property
    def clinical_limit(self) -> str | None:
        cap = self._result.cap
        return formats.limit(cap, "down" if self.endpoint.is_harmful else "up") if cap else None

    @property
    def is_capped(self) -> bool:
        return self._result.capped

    @property
    def events_of_fixed_threshold(self) -> str | None:
        events = self._margin.cutoff_events
        return self.endpoint.trial.count(events, self.endpoint.events) if events else None

    @property
    def critical_z(self) -> str:
        return formats.fixed(self._result.alpha_z, 3, "up")

    @property
    def posterior_probability(self) -> str:
        return formats.trimmed(1 - self.endpoint.result.one_sided_alpha)
