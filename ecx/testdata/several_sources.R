# Expected values for ecx/sources_test.go, from base R and survival. Run it in this folder.
library(survival)
d <- read.csv("../../datasets/pbc_udca.csv")
d <- subset(d, (source == "udca" | arm == 0) & !is.na(stage34))
d$source <- relevel(factor(d$source), "udca")
controls <- subset(d, arm == 0)
out <- list()

# With the trial as the reference level, each source's coefficient is minus its b.
out$theta <- -coef(lm(log_bili ~ source + stage34, controls))[2:3]
out$theta_log_odds <- -coef(glm(death ~ source + stage34 + log_bili, binomial, controls))[2:3]
slopes <- coef(lm(time ~ source * log_bili, controls))
out$theta_linear <- -slopes[c(2, 5, 3, 6)]
out$ancova_const <- coef(lm(log_bili ~ arm + source + stage34, d))["arm"]

# Without covariates a weighted b is a difference of two means, or of two Kaplan-Meier risks.
external <- droplevels(subset(controls, source != "udca"))
welch <- t.test(log_bili ~ source, external)
out$welch_f <- welch$statistic^2
km <- summary(survfit(Surv(time, death_or_transplant) ~ source, controls), times = 1461)
out$km_b <- km$surv[2:3] - km$surv[1]
out$km_b_se <- sqrt(km$std.err[2:3]^2 + km$std.err[1]^2)

values <- sapply(out, function(x) paste(format(x, digits = 12, trim = TRUE), collapse = " "))
write.csv(data.frame(name = names(out), values), "several_sources.csv", row.names = FALSE, quote = FALSE)
