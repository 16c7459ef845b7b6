verdicts <- logical()
say <- function(...) writeLines(paste0(...), useBytes = TRUE)
{% if script.parts %}
heading <- function(title) say("\n", title, "\n", sprintf("%60s %13s", "reportgen", "R"))
check <- function(what, ours, theirs, by, tolerance = tight) {
  if (length(theirs) != length(ours)) theirs <- NA
  agree <- (abs(theirs - ours) <= tolerance * pmax(abs(ours), 1)) %in% TRUE
  shown <- function(values) vapply(values, format, "", digits = 7)
  say(sprintf("  %-44s %13s %13s  %-8s  %s", what, shown(ours), shown(theirs), by, ifelse(agree, "ok", "DIFFERS")))
  verdicts <<- c(verdicts, agree)
}
{% endif %}
{% if "by_arm(" in body %}
by_arm <- function(what) paste0(what, c(", control", ", treatment"))
{% endif %}
{% if "at_analysis(" in body %}
at_analysis <- function(what, looks) paste0(what, ", analysis ", looks)
{% endif %}
{% if "up(" in body %}
up <- function(x) ceiling(x - 1e-6)
{% endif %}
{% if "down(" in body %}
down <- function(x) floor(x + 1e-6)
{% endif %}
{% if "root(" in body %}
# The positive value at which a rising function is zero.
root <- function(f, near) exp(uniroot(function(x) f(exp(x)), log(near) + c(-1, 1), extendInt = "upX", tol = 1e-10)$root)
{% endif %}
{% if "accumulated(" in body %}
# The integral up to t of a rate that changes at each start.
accumulated <- function(t, starts, rates) drop(pmax(outer(t, starts, "-"), 0) %*% diff(c(0, rates)))
{% endif %}
