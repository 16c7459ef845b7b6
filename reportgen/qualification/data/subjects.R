# Draws subjects.csv, an invented trial, and prints the expected values of cases/evidence/observed.toml.
# Run in this folder: Rscript subjects.R
library(survival)
set.seed(2)
n <- 140
treated <- rep(0:1, c(66, 74))
score <- round(rnorm(n, 60, 12))
site <- sample(c("north", "south", "west"), n, replace = TRUE)
risk <- exp(0.05 * treated - 0.03 * (score - 60) + 0.4 * (site == "west"))
onset <- rweibull(n, 1.1, 240 / risk)
leaves <- pmin(runif(n, 90, 900), 560)
# Weekly visits make tied times.
time <- 7 * ceiling(pmin(onset, leaves) / 7)
event <- as.integer(onset <= leaves)
arm <- ifelse(treated == 1, "New", "Standard")
write.csv(data.frame(time, event, arm, score, site), "subjects.csv", row.names = FALSE, quote = FALSE)

show <- function(name, ...) cat(name, sprintf("%.9g", c(...)), "\n")
wald <- function(fit) c(coef(fit)[[1]], sqrt(vcov(fit)[1, 1]))
y <- Surv(time, event)
margin <- log(1.5)

cox <- wald(coxph(y ~ treated))
show("Efron", cox, pnorm((cox[1] - margin) / cox[2]))
show("Breslow", wald(coxph(y ~ treated, ties = "breslow")))
show("adjusted", wald(coxph(y ~ treated + score + strata(site))))
show("two one-sided tests", pnorm((abs(cox[1]) - margin) / cox[2]))
show("Wellek", pchisq((cox[1] / cox[2])^2, 1, ncp = (margin / cox[2])^2))

at_margin <- coxph(y ~ treated, ties = "breslow", init = margin, iter.max = 0)
show("log-rank", pnorm(sign(cox[1] - margin) * sqrt(at_margin$score)))

exact <- glm.control(1e-14)
null <- glm(event ~ offset(log(time) + margin * treated), family = poisson, control = exact)
full <- update(null, . ~ . + treated)
show("exponential score", pnorm(sign(coef(full)[[2]]) * sqrt(anova(null, full, test = "Rao")$Rao[2])))
deaths <- tapply(event, treated, sum)
show("exponential F", pf(exp(-coef(full)[[2]]), 2 * deaths[2], 2 * deaths[1], lower.tail = FALSE))

# The odds of an event by t are exp(b z) A(t). An event contributes S(t-) - S(t), and a censored time S(t).
jumps <- sort(unique(time[event == 1]))
stopifnot(max(time[event == 0]) >= max(jumps))
step <- findInterval(time, jumps)
minus_log_likelihood <- function(p) {
  a <- c(0, cumsum(exp(p[-1])))
  s <- function(k) 1 / (1 + exp(p[1] * treated) * a[k + 1])
  -sum(log(ifelse(event == 1, s(step - event) - s(step), s(step))))
}
odds <- optim(c(0, rep(-3, length(jumps))), minus_log_likelihood, method = "BFGS", hessian = TRUE,
              control = list(reltol = 1e-15, maxit = 5000))
show("proportional odds", odds$par[1], sqrt(solve(odds$hessian)[1, 1]))

curves <- survfit(y ~ treated)
means <- summary(curves, rmean = 365)$table
show("restricted mean", diff(means[, "rmean"]), sqrt(sum(means[, "se(rmean)"]^2)))
year <- summary(curves, times = 365)
show("milestone", diff(year$surv), sqrt(sum(year$std.err^2)))

log_rank <- function(test) (sum(matrix(test$exp, 2)[2, ]) - sum(matrix(test$obs, 2)[2, ])) / sqrt(test$var[2, 2])
show("survdiff", log_rank(survdiff(y ~ treated)), log_rank(survdiff(y ~ treated + strata(site))))
