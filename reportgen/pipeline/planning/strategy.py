"""A spec's hypotheses as one graph, whether it lists them or gives its endpoints roles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import Key
from ...methods.strategy.graph import Graph, Node
from ...spec import Spec
from ...spec.models.assumptions import EffectSpec


@dataclass(frozen=True)
class Claim:
    """What one hypothesis is about."""

    name: str
    endpoint: int
    key: Key
    """Where the spec asks for it."""
    is_harder: bool = False
    """Whether it is superiority, on an endpoint whose own objective is non-inferiority."""
    beside: int | None = None
    """The hypothesis at whose rejection, and at no other analysis, it is tested."""
    effect: EffectSpec | None = None

    @property
    def written_as(self) -> str:
        """What to remove from the spec to be rid of it."""
        return self.key[-1] if isinstance(self.key[-1], str) else f'hypothesis "{self.name}"'


@dataclass(frozen=True)
class Strategy:
    claims: tuple[Claim, ...]
    graph: Graph

    def initial_share(self, number: int) -> float:
        """The share of alpha at which a hypothesis's own power is given: all of it, if it starts with none."""
        beside = self.claims[number].beside
        return self.graph.nodes[number if beside is None else beside].share or 1.0

    def own_claim(self, endpoint: int) -> int | None:
        """The hypothesis of an endpoint's own objective. A secondary endpoint may have none."""
        return next(
            (n for n, claim in enumerate(self.claims) if claim.endpoint == endpoint and not claim.is_harder), None
        )

    def share_of(self, endpoint: int) -> float:
        number = self.own_claim(endpoint)
        return 1.0 if number is None else self.initial_share(number)

    def harder(self, endpoint: int) -> Claim | None:
        return next((claim for claim in self.claims if claim.endpoint == endpoint and claim.is_harder), None)

    def has_harder(self, endpoint: int) -> bool:
        return self.harder(endpoint) is not None

    def has_follower(self, endpoint: int) -> bool:
        """Whether superiority is tested at the analysis that shows this endpoint's non-inferiority."""
        return any(claim.endpoint == endpoint and claim.beside is not None for claim in self.claims)


def strategy_of(spec: Spec) -> Strategy:
    return _listed(spec) if spec.hypotheses else _by_roles(spec)


def _listed(spec: Spec) -> Strategy:
    indices = {endpoint.name: index for index, endpoint in enumerate(spec.endpoints)}
    numbers = {hypothesis.name: number for number, hypothesis in enumerate(spec.hypotheses)}
    claims, nodes = [], []
    for number, given in enumerate(spec.hypotheses):
        index = indices[given.endpoint]
        harder = given.objective not in (None, spec.endpoints[index].objective)
        claims.append(Claim(given.name, index, ("hypotheses", number), harder, effect=given.effect))
        edges = tuple((numbers[name], share) for name, share in (given.passes_to or {}).items() if share)
        nodes.append(Node(given.alpha_share or 0.0, edges))
    # Co-primary hypotheses come first. Each has the full level, and the rest wait for them all.
    gate = frozenset(spec.co_primary_hypotheses)
    rest = nodes[len(gate) :] if spec.has_graph else _sequence(len(gate), len(nodes) - len(gate), Node(1.0))
    rest = [replace(node, waits_for=gate) if node.share else node for node in rest]
    return Strategy(tuple(claims), Graph((*[Node(1.0)] * len(gate), *rest), gate))


def _sequence(start: int, length: int, first: Node) -> list[Node]:
    """Hypotheses numbered from ``start``, each of which passes all to the next."""
    nodes = [first, *[Node()] * length][:length]
    return [replace(node, passes=((start + n + 1, 1.0),)) if n < length - 1 else node for n, node in enumerate(nodes)]


def _by_roles(spec: Spec) -> Strategy:
    """The primary hypotheses; then, once all are rejected, the rest in order at the full level."""
    primaries = [index for index, endpoint in enumerate(spec.endpoints) if endpoint.role != "secondary"]
    secondaries = [index for index, endpoint in enumerate(spec.endpoints) if endpoint.role == "secondary"]

    def tests(indices: Sequence[int]) -> list[tuple[int, bool]]:
        return [
            (i, harder) for i in indices for harder in (False, True) if spec.endpoints[i].then_superiority >= harder
        ]

    together: frozenset[int] = frozenset()
    if spec.endpoints[spec.lead].alpha_share is not None:
        leading = [(tests([index]), spec.endpoints[index].alpha_share or 0.0) for index in primaries]
        rest = tests(secondaries)
    elif spec.co_primaries:
        leading, together = [([(index, False)], 1.0) for index in primaries], frozenset(range(len(primaries)))
        rest = [test for test in tests(primaries) if test[1]] + tests(secondaries)
    else:
        leading, rest = [], tests(primaries + secondaries)
    order: list[tuple[int, bool]] = []
    nodes: list[Node] = []
    for steps, share in leading:
        order, nodes = order + steps, nodes + _sequence(len(order), len(steps), Node(share))
    nodes += _sequence(len(order), len(rest), Node(1.0, waits_for=frozenset(range(len(order)))))
    order += rest
    claims = (
        Claim(f"H{number}", index, ("endpoints", index, "then_superiority"), True, order.index((index, False)))
        if harder
        else Claim(f"H{number}", index, ("endpoints", index))
        for number, (index, harder) in enumerate(order, 1)
    )
    return Strategy(tuple(claims), Graph(tuple(nodes), together))
