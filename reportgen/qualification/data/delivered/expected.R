# Writes the tables of trials here, and prints the expected values of cases/evidence/data-files.toml.
# adtte.xpt, adtte.sas7bdat and adtte.json hold one invented trial. Run in this folder: Rscript expected.R
library(survival)
suppressMessages(library(metafor))
show <- function(name, ...) cat(name, sprintf("%.9g", c(...)), "\n")
wald <- function(fit) c(coef(fit)[[1]], sqrt(vcov(fit)[1, 1]))

rows <- gsub("],[", "\n", sub('.*"rows":\\[\\[(.*)\\]\\].*', "\\1", readLines("adtte.json", warn = FALSE)), fixed = TRUE)
adtte <- read.csv(text = rows, header = FALSE, col.names = c("USUBJID", "TRTP", "PARAMCD", "AVAL", "CNSR", "PPROTFL"))
model <- Surv(AVAL, CNSR == 0) ~ I(TRTP == "New")
show("full set", wald(coxph(model, adtte)))
show("per-protocol set", wald(coxph(model, adtte[adtte$PPROTFL == "Y", ])))

sites <- read.csv("../stratified.csv")
show("site as a factor", wald(coxph(Surv(time, event) ~ I(arm == "New") + factor(site), sites)))
two <- sites[sites$site %in% c(101, 205), ]
show("two sites as arms", nrow(two), wald(coxph(Surv(time, event) ~ I(site == 205), two)))

trial <- transform(read.csv("../subjects.csv"), treated = as.integer(arm == "New"))
zph <- function(name, model, ...) {
  table <- cox.zph(coxph(model, trial, model = TRUE, ...))$table
  for (term in rownames(table)) show(paste(name, term), table[term, ])
}
zph("Efron", Surv(time, event) ~ treated)
zph("Breslow", Surv(time, event) ~ treated, ties = "breslow")
zph("adjusted", Surv(time, event) ~ treated + score + site)
zph("stratified", Surv(time, event) ~ treated + score + strata(site))
curves <- survfit(Surv(time, event) ~ treated, trial, conf.type = "log-log")
show("medians, lower limits, upper limits", unlist(quantile(curves, 0.5)))
means <- summary(curves, rmean = 540)$table
show("restricted means", means[, "rmean"], diff(means[, "rmean"]), sqrt(sum(means[, "se(rmean)"]^2)))

competing <- transform(read.csv("../competing.csv"), treated = as.integer(arm == "New"))
at <- summary(survfit(Surv(time, factor(status)) ~ treated, competing), times = 12)
show("cumulative incidences", at$pstate[, 2], diff(at$pstate[, 2]), sqrt(sum(at$std.err[, 2]^2)))
for (cause in 1:2) {
  fit <- wald(coxph(Surv(time, status == cause) ~ treated, competing))
  show(paste("cause", cause), exp(fit[1]), fit[2])
}

trials <- data.frame(study = paste("Trial", 1:3), yi = c(-0.443, -0.391, -0.477), vi = c(0.0104, 0.0388, 0.0228))
write.csv(summary(escalc(yi = yi, vi = vi, data = trials)), "metafor.csv")
save <- function(file, ...) write.csv(data.frame(..., check.names = FALSE), file, row.names = FALSE)
with(trials, {
  save("o-minus-e.csv", Study = study, "O-E" = yi / vi, Variance = 1 / vi)
  limit <- function(side) exp(yi + side * qnorm(0.975) * sqrt(vi))
  save("revman.csv", Name = study, "Events 1" = c(170, 44, 74), "Total 1" = c(420, 150, 260), "Events 2" = c(218, 60, 105),
       "Total 2" = c(415, 148, 262), "O-E" = 0, Var = 0, "Effect Estimate" = exp(yi), "CI Start" = limit(-1),
       "CI End" = limit(1), Weight = round(100 / vi / sum(1 / vi), 1))
})
pooled <- rma(yi, vi, data = trials, method = "FE")
show("pooled", -coef(pooled), pooled$se)
