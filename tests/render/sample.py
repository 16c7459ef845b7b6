"""A document of the kind that the templates write, for testing the formats."""

import math
from base64 import b64encode
from html import escape

from reportgen.render.charts import Chart, Interval, Mark, Rule, Series, forest_plot, line_chart
from reportgen.resources import TEMPLATES

DIGEST = "0123456789abcdef" * 4
FORMULAS = (
    r"H_0\colon \theta \ge 1.30 \quad \text{against} \quad H_1\colon \theta < 1.30",
    r"d = \frac{(z_{1-\alpha} + z_{1-\beta})^2}{p(1-p)\,(\log\theta_0 - \log\theta_1)^2} = 1{,}234.5",
    r"P_j = \int_0^\infty h_j(t)\,S_j(t)\,G(t)\,\mathrm{d}t",
    r"1-\beta = \Phi\left(\sqrt{\frac{d}{4}}\,\left|\log\frac{\theta_0}{\theta_1}\right| - z_\alpha\right)",
    r"\hat\theta = \exp\left\{\frac{\sum_i w_i \hat{y}_i}{\sum_i w_i}\right\}, \quad \bar{S} \le \max_t S(t)",
    r"\mathrm{HR} = \min(a, b) \times e^{-\lambda t} = -0.20 \times 95\%",
    r"\begin{aligned} S'(t) &= -h(t)\,S(t) \\ &= -f(t) \end{aligned}",
)


def page(main: str, *, paper: str = "a4", status: str = "draft", running: str = "ONC-301, version 1.0") -> str:
    return f"""<!doctype html><html lang="en-GB"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>Statistical considerations</title>
<style>{(TEMPLATES / "style.css").read_text(encoding="utf-8")}</style></head>
<body data-paper="{paper}" data-status="{status}" data-running="{escape(running)}"
 data-stamp="reportgen 0.1.0" data-date="2026-03-01">
<header><p class="title">Statistical considerations</p>
<p class="subtitle">Oral against infusional therapy in advanced disease</p>
<p class="meta">Protocol ONC-301</p></header>
<nav id="contents"></nav>
<main>{main}</main>
<footer><p>Made from a spec with SHA-256 <code>{DIGEST}</code>.</p></footer></body></html>"""


def charts() -> dict[str, Chart]:
    events = range(200, 1601, 20)
    curves = [
        Series(f"{ratio:.2f}", events, [_power(count, ratio) for count in events]) for ratio in (0.95, 1.0, 1.05, 1.1)
    ]
    trials = [
        Interval("Trial A (1998)", 0.70, 0.55, 0.89, "0.70 (0.55 to 0.89)", 40),
        Interval("Trial B, with a name that needs two lines", 0.62, 0.41, 0.94, "0.62 (0.41 to 0.94)", 15),
        Interval("Pooled", 0.68, 0.55, 0.83, "0.68 (0.55 to 0.83)", summary=True),
    ]
    return {
        "power": line_chart(
            curves,
            x_label="Events",
            y_label="Power",
            marks=[Mark(611, 0.9, "Chosen design")],
            horizontal=[Rule(0.9, "Target, 90%")],
            vertical=[Rule(611, "611 events")],
            percent=True,
            legend_title="True hazard ratio",
        ),
        "forest": forest_plot(trials, x_label="Hazard ratio", vertical=[Rule(1, "No effect")]),
    }


def _power(events: int, ratio: float) -> float:
    return 0.5 * math.erfc((1.96 - math.sqrt(events / 4) * math.log(1.3 / ratio)) / math.sqrt(2))


def figure(name: str, chart: Chart) -> str:
    source = f"data:image/svg+xml;base64,{b64encode(chart.svg).decode()}"
    return (
        f'<figure id="figure-{name}"><img data-figure="{name}" src="{source}" alt="The {name} chart">'
        f"<figcaption>The {name} chart</figcaption></figure>"
    )


def grid(name: str, columns: int, rows: int = 3) -> str:
    """A table in which every number is different: 1,002.5 is in row 1 and column 2."""
    heads = "".join(f'<th class="number">C{column}</th>' for column in range(columns))
    body = "".join(
        f"<tr><th>Row {row}</th>"
        + "".join(f'<td class="number">{1000 * row + column + 0.5:,}</td>' for column in range(columns))
        + "</tr>"
        for row in range(1, rows + 1)
    )
    return (
        f'<table id="table-{name}"><caption>The {name} grid</caption><thead><tr><th rowspan="2">Case</th>'
        f'<th colspan="{columns}">Events</th></tr><tr>{heads}</tr></thead><tbody>{body}</tbody></table>'
    )


SIZES = r"""<table id="table-sizes"><caption>Size by true hazard ratio</caption>
<thead><tr><th>Scenario</th><th class="number">Events</th>
<th class="number"><span class="math">\log\theta_1</span></th>
<th class="number">Power</th><th class="number">Hazard ratio (95% CI)</th></tr></thead><tbody>
<tr><th>=1+1</th><td class="number">1,234</td><td class="number">−0.20</td><td class="number">90.0%</td>
<td class="number">0.79 (0.68 to 0.92)</td></tr>
<tr class="chosen"><th>As planned</th><td class="number">611</td><td class="number">0.025</td>
<td class="number">5.5%</td><td class="number">–</td></tr>
<tr class="total"><th>Total</th><td class="number">12</td><td class="number">&lt;0.0001</td>
<td class="number">100%</td><td class="number">10.5 (8.1 to 12.0)</td></tr></tbody></table>
<p class="note">The chosen design is in bold.</p>"""


def document(figures: dict[str, Chart], **setup: str) -> str:
    equations = "".join(
        f'<p>The next formula is:</p><div class="equation" id="equation-{index}">{escape(formula)}</div>'
        for index, formula in enumerate(FORMULAS)
    )
    main = rf"""
<h1 id="statistics"><span class="number">10</span> Statistical Considerations</h1>
<h2 id="general"><span class="number">10.1</span> General Considerations</h2>
<p>Non-inferiority will be concluded if the upper limit of the two-sided 95% confidence interval for the
   hazard ratio (<span class="math">\theta</span>) is below <strong>1.30</strong>
   . The level is <span class="math">\alpha = 0.025</span>, so
   <span class="math">z_{{1-\alpha}}</span> is 1.96
   (<a class="cite" href="#ref-schoenfeld">Schoenfeld 1983</a>). See <a class="ref" href="#table-sizes"></a>,
   <a class="ref" href="#figure-forest"></a>, <a class="ref" href="#equation-1"></a> and
   <a class="ref" href="#size"></a>. Doses are in mg/m<sup>2</sup>, and M<sub>1</sub> is <em>fixed</em>.</p>
<p class="gap">[The sponsor's justification of the margin is missing.]</p>
<p class="caution">Power falls quickly if the true hazard ratio exceeds 1.00.</p>
<ul><li>Full analysis set<ul><li>as randomised</li></ul></li><li><p>Per-protocol set</p></li></ul>
<ol><li>First step</li><li>Second step</li></ol>
<table><tbody><tr><th>Population</th><td>Adults with previously untreated advanced disease who are fit for
either therapy and have measurable lesions</td></tr><tr><th>Margin</th><td><span class="gap">[missing]</span>
</td></tr></tbody></table>
<h3 id="formulas"><span class="number">10.1.1</span> Formulas</h3>{equations}
<h2 id="size"><span class="number">10.11</span> Sample Size Determination</h2>
{SIZES}{"".join(figure(name, chart) for name, chart in figures.items())}
<h4 id="wide"><span class="number">10.11.1.1</span> A wide table</h4>{grid("wide", 24)}
<h1 id="references">References</h1>
<ol class="references"><li id="ref-schoenfeld">Schoenfeld DA. <em>Biometrics</em> 1983.</li></ol>
<pre class="spec">[study]
  title = "{"long " * 30}"</pre>"""
    return page(main, **setup)
