# Writes terms.csv: what R's formulas make of logs, powers and interactions in the PBC data. Run it in this folder.
# For each formula it gives the rank of the model matrix, and the arm's coefficient in a linear model of the trial.

pbc <- read.csv("../../datasets/pbc_2y.csv")
pbc <- pbc[!is.na(pbc$albumin), ]
pbc$edema <- factor(pbc$edema)

formulas <- c(
  "log(bili) + age + I(age^2)", "I(log(bili)^2) + I(bili^0.5) + I(age^-1)",
  "age:bili", "age + bili + age:bili", "log(bili):I(age^2)",
  "age:sex", "sex + sex:age", "edema:log(bili)", "age + edema + age:edema",
  "sex:edema", "edema + sex + sex:edema", "sex:edema:age"
)
values <- sapply(formulas, function(terms) {
  fit <- lm(reformulate(c("arm", terms), "albumin"), pbc, subset = randomized == 1)
  sprintf("%d %.15g", qr(model.matrix(reformulate(terms), pbc))$rank, coef(fit)[["arm"]])
})
write.csv(data.frame(name = formulas, values), "terms.csv", row.names = FALSE, quote = FALSE)
