# The powers in design_kinds_test.go, by formula. Its argument is the folder of validation data.
library(mmrm)
read <- function(name) read.csv(file.path(commandArgs(TRUE)[1], name))

# Visits: each arm's information about its means is summed over its patients' patterns of attendance.
d <- read("visits/antidepressant.csv")
d$V <- factor(d$VISIT)
d$P <- factor(d$PATIENT)
S <- VarCorr(mmrm(CHANGE ~ V * THERAPY + V * BASVAL + us(V | P), d))
perPatient <- sapply(split(d, d$THERAPY), function(arm) {
  seen <- split(as.integer(arm$V), arm$PATIENT)
  information <- matrix(0, 4, 4)
  for (v in seen) information[v, v] <- information[v, v] + solve(S[v, v])
  solve(information / length(seen))[4, 4]
})
df <- 200 * sum(d$VISIT == 7) / nlevels(d$P) - 3
cat("visits", 1 - pt(qt(0.975, df), df, 3 / sqrt(sum(perPatient) / 100)), "\n")

# Counts: the variance of a log rate ratio, for negative binomial counts in unlike exposures.
d <- read("cgd_counts.csv")
fit <- glm(infections ~ treat + offset(log(days)), poisson, d)
rate <- exp(coef(fit)[[1]])
mu <- fitted(fit)
k <- sum((d$infections - mu)^2 * nrow(d) / df.residual(fit) - mu) / sum(mu^2)
v <- ((1 / rate + 1 / (0.6 * rate)) / mean(d$days) + 2 * k * mean(d$days^2) / mean(d$days)^2) / 150
cat("counts", pnorm(-log(0.6) / sqrt(v) - qnorm(0.975)), "rate", rate, "dispersion", k, "\n")

d <- subset(read("actg175.csv"), arms >= 2)
v <- 2 * mean((d$cd420 / ave(d$cd420, d$arms) - 1)^2) / 150
cat("a ratio of means", pnorm(log(1.12) / sqrt(v) - qnorm(0.975)), "\n")

d$band <- factor(findInterval(d$cd40, c(260, 340, 420)))
cat("no strata", power.t.test(150, 35, sigma(lm(cd420 ~ arms, d)))$power, "\n")
cat("strata", power.t.test(150, 35, sigma(lm(cd420 ~ arms + band, d)))$power, "\n")
