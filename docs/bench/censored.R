# The R baseline for censored outcomes: riskRegression's doubly robust risk difference with its
# standard error, taking the nuisance models as known. The data are synthetic, as in ecx/censored_bench_test.go.
suppressMessages({ library(survival); library(riskRegression) })
data.table::setDTthreads(1)

set.seed(1)
rows <- 3000; horizon <- 1826
d <- data.frame(x1 = rnorm(rows), x2 = rnorm(rows), x3 = rnorm(rows))
a <- rbinom(rows, 1, plogis(0.4 * d$x1)) * rbinom(rows, 1, 0.5)
event <- horizon * rexp(rows, 0.5 * exp(0.5 * d$x1 + 0.3 * d$x2 - 0.3 * a))
censoring <- pmin(horizon * rexp(rows, 0.55 * exp(0.3 * d$x3)), 2 * horizon)
d <- cbind(d, a = factor(a), time = pmin(event, censoring), status = as.integer(event <= censoring))

estimate <- function() {
  ate(event = coxph(Surv(time, status) ~ a + x1 + x2 + x3, d, x = TRUE, y = TRUE),
      censor = coxph(Surv(time, status == 0) ~ a + x1 + x2 + x3, d, x = TRUE, y = TRUE),
      treatment = glm(a ~ x1 + x2 + x3, binomial, d),
      data = d, times = horizon, estimator = "AIPTW", known.nuisance = TRUE, se = TRUE, verbose = FALSE)
}

invisible(estimate()) # the first call also loads code
cat(sprintf("R Censored/3000 %.3f s\n", median(replicate(3, system.time(estimate())[["elapsed"]]))))
