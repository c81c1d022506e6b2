# Times R's mmrm on synthetic data of the kind in BenchmarkVisits: 1,000 patients, six visits, three covariates.
suppressMessages(library(mmrm))
set.seed(1)

patient <- function(id) {
  x <- rnorm(3)
  arm <- id %% 2
  noise <- stats::filter(0.7 * rnorm(6), 0.7, "recursive", init = rnorm(1))
  seen <- cumprod(c(1, runif(5) > 0.06)) == 1 & runif(6) > 0.05
  y <- x[1] + x[2] / 2 - arm * (1:6) / 10 + sqrt(1:6) * as.numeric(noise)
  data.frame(id, arm, x1 = x[1], x2 = x[2], x3 = x[3], visit = 1:6, y)[seen, ]
}
d <- transform(do.call(rbind, lapply(1:1000, patient)), id = factor(id), visit = factor(visit))

estimate <- function() {
  fit <- mmrm(y ~ 0 + visit + visit:(arm + x1 + x2 + x3) + us(visit | id), d)
  df_1d(fit, +(names(coef(fit)) == "visit6:arm"))
}
invisible(estimate()) # the first call also loads code
cat(sprintf("R mmrm %s: %.0f ms\n", packageVersion("mmrm"), 1000 * median(replicate(5, system.time(estimate())[[3]]))))
