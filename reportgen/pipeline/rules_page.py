"""The manual's page on the design review, from the rules themselves: ``python -m reportgen.pipeline.rules_page``."""

from .review import RULES

_PAGE = """\
# Design review

`reportgen lint` reviews a valid design as a regulator's statistician would. Each finding has a stable code, a reason
and a remedy. `build` prints them too, and `calc` prints the warnings. `lint --strict` exits with 1 if any
is not waived.

A warning bears on whether the numbers hold. Advice is a question that a reviewer is likely to ask.

| code | kind | raised when |
| --- | --- | --- |
{rows}

## Waivers

To accept a finding, give its code and your reason, which the appendix prints. `endpoint` limits the waiver to one
endpoint.

```toml
[[waivers]]
code = "alpha-high"
reason = "This is a phase 2 trial."
```
"""


def page() -> str:
    rows = (f"| `{code}` | {rule.severity} | {rule.check.__doc__} |" for code, rule in RULES.items())
    return _PAGE.format(rows="\n".join(rows))


if __name__ == "__main__":
    print(page(), end="")
