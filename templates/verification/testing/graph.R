{% set graph = script.graph %}

heading("Hypotheses, numbered as listed")
shares <- {{ graph.shares }}
passes <- rbind(
{% for row in graph.passes %}
  {{ row }}{% if not loop.last %},{% endif +%}
{% endfor %}
)
# The shares of alpha once each further set of hypotheses is rejected (Bretz et al. 2009), as columns.
held <- function(shares, passes, from = 1) {
  found <- cbind(shares)
  for (j in which(seq_along(shares) >= from)) {
    onward <- (passes + outer(passes[, j], passes[j, ])) / pmax(1 - passes[, j] * passes[j, ], 1e-12)
    onward[j, ] <- onward[, j] <- diag(onward) <- 0
    found <- cbind(found, held(replace(shares + shares[j] * passes[j, ], j, 0), onward, j + 1))
  }
  found
}
distinct <- function(x) x[diff(c(0, x)) > 1e-9]
levels <- lapply(asplit(held(shares, passes), 1), function(x) distinct(sort(x)) * {{ graph.alpha }})
{% for number, percentages in graph.ours %}
check("Hypothesis {{ number }}, one-sided level, %", {{ percentages }}, 100 * levels[[{{ number }}]], "formula")
{% endfor %}
