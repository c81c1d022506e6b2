# Writes survival.csv: what R gives for the bundled real data, apart from go-ecx's code.
# Run it from this folder, with the package survival.
library(survival)
pbc <- read.csv("../../datasets/pbc_surv.csv")
pbc$group <- ifelse(pbc$randomized == 0, "external", ifelse(pbc$arm == 1, "treated", "control"))
groups <- c("treated", "control", "external")
trial <- subset(pbc, randomized == 1)
horizon <- 1826

values <- list()
pin <- function(name, x) values[[name]] <<- paste(sprintf("%.12g", x), collapse = " ")

# Cox models, on days and on whole years, with follow-up cut at the horizon. An event
# leaves the risk set of censoring just before its time. The weights are 1, 2 and 3 in turn.
tight <- coxph.control(eps = 1e-12, toler.chol = 1e-14, iter.max = 50)
for (unit in c(1, 365)) {
  d <- transform(pbc, t = ceiling(time / unit))
  h <- if (unit == 1) horizon else 5
  event <- Surv(pmin(d$t, h), d$status == 2 & d$t <= h)
  censoring <- Surv(pmin(d$t - 0.5 * (d$status > 0), h), d$status == 0 & d$t < h)
  fit <- function(y, weight) {
    formula <- y ~ age + bili + albumin + strata(group)
    coef(coxph(formula, d, weights = weight, ties = "breslow", control = tight))
  }
  pin(paste("cox event", unit), fit(event, rep(1, nrow(d))))
  pin(paste("cox censoring", unit), fit(censoring, rep(1, nrow(d))))
  pin(paste("cox weighted", unit), fit(event, 1 + d$id %% 3))
}

# Each group's curves at the horizon, and its median follow-up.
for (g in groups) {
  d <- subset(pbc, group == g)
  km <- summary(survfit(Surv(time, death) ~ 1, d, conf.type = "log-log"), times = horizon)
  pin(paste("km", g), 1 - c(km$surv, km$upper, km$lower))
  aj <- summary(survfit(Surv(time, factor(status)) ~ 1, d), times = horizon)
  pin(paste("aj", g), c(aj$pstate[3], aj$std.err[3]))
  pin(paste("median", g), quantile(survfit(Surv(time, 1 - death) ~ 1, d), 0.5, conf.int = FALSE))
}

# The trial's hazard ratio and log-rank test, on days and on whole years.
for (unit in c(1, 365)) for (cut in c(Inf, 5 * 365)) {
  y <- with(trial, Surv(pmin(ceiling(time / unit), cut / unit), death == 1 & time <= cut))
  fit <- coxph(y ~ arm, trial, control = tight)
  pin(paste("hazard ratio", unit, cut), c(exp(coef(fit)), sqrt(vcov(fit)), survdiff(y ~ arm, trial)$chisq))
}

# The arms' average hazards, from the pseudo-values of the risk and the restricted mean, by the delta method.
hazard <- sapply(c(1, 0), function(a) {
  d <- subset(trial, arm == a)
  fit <- do.call(survfit, list(Surv(time, death) ~ 1, data = d))
  risk <- 1 - pseudo(fit, times = horizon, type = "pstate")
  rmst <- pseudo(fit, times = horizon, type = "rmst")
  if (a == 1) { pin("pseudo risk", risk); pin("pseudo rmst", rmst) }
  c(mean(risk) / mean(rmst), sum((risk / mean(risk) - rmst / mean(rmst))^2) / nrow(d)^2)
})
pin("average hazard", c(hazard[1, ], sqrt(sum(hazard[2, ]))))

# The Cox completion on whole years, straight from its formula. At a heavy tie the baseline is the one whose
# chances add up to the endings. The value is each group's mean and mean square of the completed risk.
d <- transform(pbc, t = ceiling(time / 365))
x <- as.matrix(d[c("age", "bili", "albumin")])
relative <- function(y, rows) {
  fit <- coxph(y[rows] ~ x[rows, ] + strata(d$group[rows]), ties = "breslow", control = tight)
  drop(exp(x %*% coef(fit)))
}
ofEvent <- relative(Surv(pmin(d$t, 5), d$death == 1 & d$t <= 5), rep(TRUE, nrow(d)))
censoring <- Surv(pmin(d$t - 0.5 * d$death, 5), d$death == 0 & d$t < 5)
for (g in groups) {
  own <- d$group == g
  t <- d$t[own]; death <- d$death[own]
  chances <- function(r, atRisk, hits) {
    baseline <- hits / sum(r[atRisk])
    if (hits >= 3 && hits >= 0.05 * sum(atRisk)) {
      shortfall <- function(f) sum(1 - exp(-f * baseline * r[atRisk])) - hits
      baseline <- baseline * uniroot(shortfall, c(1, 100), tol = 1e-13)$root
    }
    1 - exp(-baseline * r)
  }
  ofCensoring <- relative(censoring, d$randomized == (g != "external"))[own]
  p <- sapply(1:5, function(u) chances(ofEvent[own], t >= u, sum(t == u & death)))
  c <- sapply(1:4, function(u) chances(ofCensoring, t > u | (t == u & !death), sum(t == u & !death)))

  completed <- sapply(seq_along(t), function(i) {
    G <- cumprod(1 - c[i, ])
    y <- if (death[i] && t[i] <= 5) 1 / c(1, G)[t[i]] else 0
    for (u in 1:4) {
      censored <- t[i] == u && !death[i]
      y <- y + (1 - prod(1 - p[i, (u + 1):5])) / G[u] * (censored - (t[i] > u || censored) * c[i, u])
    }
    y
  })
  pin(paste("yearly", g), c(mean(completed), mean(completed^2)))
}

# Outcomes missing at random. The platelet count stands in for an outcome, and is
# removed for some patients. The values are md and its sandwich error, and the external mean.
d <- transform(pbc, y = ifelse(id %% 5 == 0 | (bili > 2 & id %% 2 == 0), NA, platelet))
completed <- lapply(groups, function(g) {
  own <- subset(d, group == g)
  m <- predict(lm(y ~ age + bili + albumin, own), own)
  p <- fitted(glm(!is.na(y) ~ age + bili + albumin, binomial, own, control = list(epsilon = 1e-13)))
  ifelse(is.na(own$y), m, m + (own$y - m) / p)
})
variance <- function(y) sum((y - mean(y))^2) / length(y)^2
pin("missing", c(mean(completed[[1]]) - mean(completed[[2]]),
                 sqrt(variance(completed[[1]]) + variance(completed[[2]])), mean(completed[[3]])))

write.csv(data.frame(name = names(values), values = unlist(values)), "survival.csv", row.names = FALSE, quote = FALSE)
