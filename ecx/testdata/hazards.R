# Writes hazards.csv: medians, stratified log-rank tests and adjusted hazard ratios by R's survival.
# Run it from this folder. The last two trials are in the validation data, beside the repository.
library(survival)
values <- list()
pin <- function(name, x) values[[name]] <<- paste(sprintf("%.12g", ifelse(is.na(x), -1, x)), collapse = " ")
tight <- coxph.control(eps = 1e-13, toler.chol = 1e-14, iter.max = 100)

# A trial has the columns t, event and treated. A median or a limit that is not reached is written as -1.
trial <- function(name, d, covariates, strata) {
  medians <- summary(survfit(Surv(t, event) ~ I(1 - treated), d))$table
  pin(paste(name, "medians"), t(medians[, c("records", "events", "median", "0.95LCL", "0.95UCL")]))

  model <- function(...) reformulate(c("treated", ..., sprintf("strata(%s)", strata)), "Surv(t, event)")
  ratio <- function(formula) {
    fit <- suppressWarnings(coxph(formula, d, ties = "efron", control = tight))
    summary(fit)$conf.int[1, c(1, 3, 4)]
  }
  pin(paste(name, "stratified"), c(ratio(model()), survdiff(model(), d)$chisq))
  pin(paste(name, "adjusted"), ratio(model(covariates)))
}

all <- read.csv("../../datasets/pbc_surv.csv")
pbc <- transform(subset(all, randomized == 1), t = time, event = death, treated = arm)
usual <- c("age", "bili", "albumin")
trial("pbc", pbc, usual, "stage")
trial("pbc in years", transform(pbc, t = ceiling(time / 365)), usual, "sex, edema")
trial("stratum as covariate", pbc, c(usual, "stage", "sex"), "stage")
trial("stratum of one arm", subset(pbc, stage != 2 | arm == 1), usual, "stage")
trial("level without events", transform(pbc, spared = !death & id %% 7 == 0), c(usual, "spared"), "stage")

# The cumulative incidence of death, with transplants competing. survfit gives no median of that,
# so these are the first times at which 1 less it, and its limits on the log scale, are at most a half.
fit <- survfit(Surv(time, factor(status)) ~ 1, subset(pbc, arm == 1))
free <- 1 - fit$pstate[, 3]
pin("competing median", sapply(qnorm(c(0.5, 0.025, 0.975)), function(z) {
  fit$time[which(free * exp(z * fit$std.err[, 3] / free) <= 0.5)[1]]
}))

both <- transform(read.csv("../../datasets/gbsg_rotterdam.csv"), t = rfstime, event = status, treated = hormon)
trial("gbsg", subset(both, source == "gbsg"), c("age", "nodes", "pgr", "size_class"), "meno")
distinct <- transform(both, t = rfstime + pid / 4096)
stopifnot(length(unique(distinct$t)) > 2000)
trial("many times", distinct, c("age", "nodes"), "source")

actg <- subset(read.csv("../../../shared/data/actg175.csv"), arms <= 1)
trial("actg175", transform(actg, t = days, event = cens, treated = arms), c("age", "cd40", "karnof"), "strat")
adtte <- subset(read.csv("../../../shared/formats/cdisc-pilot/adtte.xpt.expected.csv"), TRTAN != 54)
trial("adtte", transform(adtte, t = AVAL, event = 1 - CNSR, treated = TRTAN / 81), c("AGE", "SEX"), "AGEGR1")

write.csv(data.frame(name = names(values), values = unlist(values)), "hazards.csv", row.names = FALSE, quote = FALSE)
