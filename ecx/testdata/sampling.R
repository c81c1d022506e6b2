# Writes sampling.csv: standard errors with clusters and with strata, on the baseline rows of the synthetic visits.
# Run it in this folder.
d <- subset(read.csv("../../datasets/synthetic_visits.csv"), AVISIT == "Baseline" & STUDYID == "synthetic-trial")
d$a <- as.numeric(d$TRT01P == "Active")

jackknife <- function(formula) {
  effect <- function(rows) coef(lm(formula, d[rows, ]))[["a"]]
  changes <- sapply(unique(d$SITEID), function(site) effect(d$SITEID != site)) - effect(TRUE)
  c(effect(TRUE), sqrt((1 - 1 / length(changes)) * sum(changes^2)))
}

# Each patient's share of the error in a difference of means. It is 0 for one who is not analysed.
errors <- function(analysed) {
  share <- function(arm) { own <- analysed & d$a == arm; own * (d$AVAL - mean(d$AVAL[own])) / sum(own) }
  share(1) - share(0)
}
stratified <- function(e) {
  p <- mean(d$a)
  balanced <- sum(sapply(split(data.frame(e, a = d$a), d$SEVERITY), function(s) {
    one <- s$e[s$a == 1]; zero <- s$e[s$a == 0]
    nrow(s) * ((mean(one) - mean(zero))^2 - var(one) / length(one) - var(zero) / length(zero))
  }))
  sqrt(sum(e^2) - max(p * (1 - p) * balanced, 0))
}

rows <- list(
  "md by site" = jackknife(AVAL ~ a), "ancova by site" = jackknife(AVAL ~ a + AGE + SEX),
  "md in strata" = stratified(errors(TRUE)), "md of women in strata" = stratified(errors(d$SEX == "F")),
  "women less men in strata" = stratified(errors(d$SEX == "F") - errors(d$SEX == "M"))
)
values <- sapply(rows, function(x) paste(sprintf("%.15g", x), collapse = " "))
write.csv(data.frame(name = names(rows), values), "sampling.csv", row.names = FALSE, quote = FALSE)
