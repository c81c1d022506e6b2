# Writes doses.csv: the doses and subgroups of ACTG 175 and of the CDISC pilot, by lm and survfit.
# Run it in this folder, with the validation data beside the checkout.
library(haven)
library(survival)

rows <- NULL
keep <- function(name, values) {
  rows <<- rbind(rows, data.frame(name, values = paste(signif(values, 12), collapse = " ")))
}
risk <- function(time, event, horizon) 1 - summary(survfit(Surv(time, event) ~ 1), times = horizon)$surv
among <- function(x, level, effect) sapply(c(list(x), split(x, level)), effect)

actg <- read.csv("../../../shared/data/actg175.csv")
for (dose in 1:3) {
  x <- transform(subset(actg, arms %in% c(0, dose)), a = arms == dose)
  keep(paste0("cd4/", dose), among(x, x$gender, function(s) coef(lm(cd420 ~ a + age + cd40, s))[2]))
  keep(paste0("plain/", dose), among(x, x$gender, function(s) diff(tapply(s$cd420, s$a, mean))))
  keep(paste0("event/", dose), among(x, x$age >= 35, function(s) {
    with(s, risk(days[a], cens[a], 730) - risk(days[!a], cens[!a], 730))
  }))

  # Welch's test of the difference of differences among the four cells.
  cells <- function(f) tapply(x$cd420, list(x$a, x$gender), f)
  v <- cells(var) / cells(length)
  t <- diff(diff(cells(mean))[1, ]) / sqrt(sum(v))
  keep(paste0("interaction/", dose), 2 * pt(-abs(t), sum(v)^2 / sum(v^2 / (cells(length) - 1))))
}

# Two differences share the variance of the controls' mean.
v <- tapply(actg$cd420, actg$arms, function(y) var(y) / length(y))
keep("correlation", v[1] / sqrt((v[1] + v[2]) * (v[1] + v[3:4])))

pilot <- function(name) read_xpt(paste0("../../../shared/formats/cdisc-pilot/", name, ".xpt"))
adsl <- pilot("adsl")[c("USUBJID", "TRT01P", "SEX", "AGE")]
week24 <- subset(pilot("adqscibc"), AVISIT == "Week 24" & ANL01FL == "Y" & DTYPE == "")
for (dose in paste("Xanomeline", c("Low", "High"), "Dose")) {
  arms <- transform(subset(adsl, TRT01P %in% c(dose, "Placebo")), a = TRT01P == dose)

  x <- merge(arms, week24[c("USUBJID", "AVAL")])
  keep(paste0("cibic/", dose), among(x, x$SEX, function(s) coef(lm(AVAL ~ a + AGE, s))[2]))

  x <- merge(arms, pilot("adtte")[c("USUBJID", "AVAL", "CNSR")])
  keep(paste0("skin/", dose), among(x, x$SEX, function(s) {
    with(s, risk(AVAL[a], 1 - CNSR[a], 30) - risk(AVAL[!a], 1 - CNSR[!a], 30))
  }))
}
write.csv(rows, "doses.csv", row.names = FALSE, quote = FALSE)
