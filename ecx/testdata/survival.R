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

# The Cox completion on whole years, straight from its formula. At a heavy tie the baselines are those whose
# chances add up to the endings. The value is each group's mean and mean square of the completed risk.
d <- transform(pbc, t = ceiling(time / 365))
x <- as.matrix(d[c("age", "bili", "albumin")])
relative <- function(y, rows) {
  if (sum(y[rows, "status"]) < 5 * ncol(x)) return(rep(1, nrow(d)))
  fit <- coxph(y[rows] ~ x[rows, ] + strata(d$group[rows]), ties = "breslow", control = tight)
  drop(exp(x %*% coef(fit)))
}

# chances has a column of relative hazards, and a count of hits, for each kind of ending.
chances <- function(r, atRisk, hits) {
  increments <- sweep(r, 2, hits / colSums(r[atRisk, , drop = FALSE]), "*")
  total <- rowSums(increments)
  f <- 1
  if (sum(hits) >= 3 && sum(hits) >= 0.05 * sum(atRisk)) {
    f <- uniroot(function(f) sum(1 - exp(-f * total[atRisk])) - sum(hits), c(1, 100), tol = 1e-13)$root
  }
  (1 - exp(-f * total)) * increments / pmax(total, 1e-300)
}

# The status is 0 for censoring, 1 for the event and 2 for a competing event.
yearly <- function(name, status, h, shared) for (g in groups) {
  own <- d$group == g
  source <- d$randomized == (g != "external")
  t <- d$t[own]; ended <- status[own]
  ofEvents <- sapply(1:2, function(k) relative(Surv(pmin(d$t, h), status == k & d$t <= h), shared | source)[own])
  censoring <- Surv(pmin(d$t - 0.5 * (status > 0), h), status == 0 & d$t < h)
  ofCensoring <- cbind(relative(censoring, if (shared) source else own)[own])

  p <- lapply(1:h, function(u) chances(ofEvents, t >= u, sapply(1:2, function(k) sum(t == u & ended == k))))
  c <- sapply(1:(h - 1), function(u) chances(ofCensoring, t > u | (t == u & !ended), sum(t == u & !ended)))

  completed <- sapply(seq_along(t), function(i) {
    G <- cumprod(1 - c[i, ])
    y <- if (ended[i] == 1 && t[i] <= h) 1 / c(1, G)[t[i]] else 0
    Q <- 0
    for (u in (h - 1):1) {
      Q <- p[[u + 1]][i, 1] + (1 - sum(p[[u + 1]][i, ])) * Q
      censored <- t[i] == u && !ended[i]
      y <- y + Q / G[u] * (censored - (t[i] > u || censored) * c[i, u])
    }
    y
  })
  pin(paste(name, g), c(mean(completed), mean(completed^2)))
}
yearly("yearly shared", d$death, 5, shared = TRUE)
yearly("yearly", d$death, 5, shared = FALSE)
yearly("yearly competing", c(0, 2, 1)[d$status + 1], 8, shared = FALSE)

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
