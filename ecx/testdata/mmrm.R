# Writes mmrm_trial.csv, a synthetic trial with dropout and gaps, and mmrm.csv, what R's mmrm and emmeans make of it.
# Run it in this folder. The stored figures are from mmrm 0.3.18.
library(mmrm)
library(emmeans)
set.seed(7)

n <- 70
trial <- data.frame(id = 1:n, arm = rep(1:0, c(45, 25)), age = round(rnorm(n, 55, 9)),
                    site = sample(c("north", "south", "west"), n, TRUE))
sigma <- 0.7^abs(outer(1:4, 1:4, "-")) * outer(2:5, 2:5)
y <- MASS::mvrnorm(n, 20 + 1:4, sigma) + outer(trial$age / 20 - trial$arm, 1:4 / 2) + 2 * (trial$site == "west")
for (k in 2:4) y[is.na(y[, k - 1]) | runif(n) < plogis(-2.2 + (y[, k - 1] - 25) / 5), k] <- NA
y[runif(4 * n) < 0.06] <- NA
trial[paste0("y", 1:4)] <- round(y, 2)
write.csv(trial, "mmrm_trial.csv", row.names = FALSE, na = "", quote = FALSE)

long <- reshape(trial, direction = "long", varying = paste0("y", 1:4), v.names = "y", timevar = "visit")
long <- transform(long, id = factor(id), visit = factor(visit), arm = factor(arm),
                  south = +(site == "south"), west = +(site == "west"))
means <- list(age = mean(long$age), south = mean(long$south), west = mean(long$west))

rows <- list()
record <- function(name, formula, data = long) {
  fit <- mmrm(formula, data, optimizer = "nlminb")
  grid <- emmeans(fit, ~ arm | visit, at = means)
  effects <- update(pairs(grid, reverse = TRUE), by = NULL, adjust = "none")
  each <- summary(effects, infer = TRUE)
  average <- summary(contrast(effects, list(mean = rep(1 / nrow(each), nrow(each)))), infer = TRUE)

  # emmeans gives the multivariate t the least df of the family. Each visit keeps its own here.
  z <- mvtnorm::qmvnorm(0.95, tail = "both.tails", corr = cov2cor(vcov(effects)), ptol = 1e-5, abseps = 1e-6)$quantile
  figures <- list(
    deviance = deviance(fit), covariance = VarCorr(fit), means = summary(grid)$emmean,
    estimate = each$estimate, se = each$SE, df = each$df, lower = each$lower.CL, p = each$p.value,
    effects_covariance = vcov(effects), band_lower = each$estimate - qt(pnorm(z), each$df) * each$SE,
    average = unlist(average[c("estimate", "SE", "lower.CL", "upper.CL", "p.value", "df")]))
  for (what in names(figures)) rows[[paste(name, what)]] <<- paste(signif(figures[[what]], 9), collapse = " ")
}
record("by visit", y ~ visit * (arm + age + south + west) + us(visit | id))
record("common site", y ~ visit * (arm + age) + south + west + us(visit | id))
record("three visits", y ~ visit * (arm + age + south + west) + us(visit | id), droplevels(subset(long, visit != 4)))

write.csv(data.frame(name = names(rows), values = unlist(rows)), "mmrm.csv", row.names = FALSE, quote = FALSE)
