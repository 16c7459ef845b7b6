"""What the built-in templates are given: frozen views in which each fact is decided and each value is formatted.

A view's properties are worked out when a template asks for them. They are noun phrases and values, never sentences.
"""

from .analysis.estimand import Estimand
from .analysis.margin import Margin
from .analysis.method import Method
from .analysis.plan import Plan
from .appendix import Appendix
from .cover import Cover
from .size.estimand import EstimandAssumptions
from .size.power import Power
from .size.sample_size import SampleSize
from .testing.calendar import Calendar
from .testing.interim import Interim
from .testing.multiplicity import Multiplicity
from .testing.performed import Performed
from .testing.treatments import Comparisons
from .trial import Trial


def variables(trial: Trial) -> dict[str, object]:
    """The names that every template sees. A view of one endpoint is a class, called with that endpoint."""
    return {
        "trial": trial,
        "terms": trial.terms,
        "cover": Cover(trial.spec),
        "plan": Plan(trial),
        "estimand_of": Estimand,
        "method_of": Method,
        "margin_of": Margin,
        "interim": Interim.of(trial.lead),
        "interim_of": Interim.of,
        "calendar": Calendar(trial),
        "multiplicity": Multiplicity(trial),
        "performed": Performed(trial),
        "comparisons": Comparisons.of(trial),
        "size": SampleSize(trial),
        "power_of": Power,
        "appendix": Appendix(trial),
        "allowances_of": EstimandAssumptions,
    }
