"""The manual's page on the design review, from the concerns themselves: ``python -m tools.review_page``."""

from reportgen.pipeline.review.findings import concerns

_PAGE = """\
# Design review

`reportgen lint` reviews a valid design as a regulator's statistician would. Each finding has a stable code, a reason
and a remedy. `build` prints them too, and `calc` prints the warnings. `lint --strict` exits with 1 if any
is not waived.

A warning bears on whether the numbers hold. Advice is a question that a reviewer is likely to ask.

| code | kind | raised when |
| --- | --- | --- |
{rows}

## The check by simulation

With no `[simulation]`, `lint` and `build` still simulate the design. That adds nothing to the results or the documents,
and smaller differences pass: the power may be 2 points out, the type I error a fifth above its level, and 3% of trials
may have no estimate or fall short of their events. The check is seeded and cached. It stops once the answer is clear,
or after about two seconds' work. A rate that looks wrong by then gets up to six seconds more, as does a power that
the `hsueh` and `jung` formulas put over a point away. In a trial of many thousands it still sees only larger faults.

A design in events alone, or with `event_probability`, has no one trial, so it is held against some that it might
be. If at most 3% of subjects have an event, only the split of the events between the arms is drawn, which is binomial.
With a higher probability, entry is simulated both at once and staggered. With none, events are taken as rare, and as
occurring in 50% and 90% of subjects. It warns only if the claim is out in every case, and the formula or events that it
suggests have passed the same check. A design of over 200,000 subjects is checked only if it is event-driven, with rare
events, a constant hazard ratio and equal loss in the arms.

## Waivers

To accept a finding, give its code and your reason, which no document prints. `endpoint` limits the waiver to one
endpoint.

```toml
[[waivers]]
code = "alpha-high"
reason = "This is a phase 2 trial."
```
"""


def page() -> str:
    rows = (f"| `{code}` | {entry.severity} | {entry.check.__doc__} |" for code, entry in concerns().items())
    return _PAGE.format(rows="\n".join(rows))


if __name__ == "__main__":
    print(page(), end="")
