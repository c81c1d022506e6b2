# The difference in differences after a crossover, written apart from the Go code, for crossover_test.go.
# Its standard errors are from the derivatives in each patient's weight, found by refitting.
# Run it from the project's root.
d <- read.csv("../shared/data/rdborrow_synthetic.csv")
X <- model.matrix(~ x1 + x2 + x3 + x4 + x5, d)
external <- d$S == 0
treated <- d$A == 1
control <- !external & !treated

# contrast is an arm's weighted mean residual at a visit, less that of the external controls.
contrast <- function(w, y, arm, arm_model) {
  chance <- function(of, rows) {
    fit <- glm.fit(X[rows, ], of[rows], w[rows], family = quasibinomial(), control = list(epsilon = 1e-14))
    plogis(X %*% fit$coef)
  }
  e_z <- chance(d$S, rep(TRUE, nrow(d)))
  e_arm <- if (arm_model) chance(as.numeric(arm), !external) else rep(1, nrow(d))
  r <- y - X %*% lm.wfit(X[external, ], y[external], w[external])$coef
  weighted.mean(r[arm], (w / e_arm)[arm]) - weighted.mean(r[external], (w * e_z / (1 - e_z))[external])
}

with_se <- function(f) {
  w <- rep(1, nrow(d))
  influence <- sapply(seq_along(w), function(i) (f(replace(w, i, 1 + 1e-6)) - f(w)) / 1e-6)
  c(f(w), sqrt(sum(influence^2)))
}

for (arm_model in c(TRUE, FALSE)) {
  b <- function(w, y) contrast(w, y, control, arm_model)
  for (visit in c("y3", "y4")) {
    effect <- with_se(function(w) contrast(w, d[[visit]], treated, arm_model) - (b(w, d$y1) + b(w, d$y2)) / 2)
    cat("arm model", arm_model, visit, sprintf("%.10f", effect), "\n")
  }
}

change <- with_se(function(w) b(w, d$y2) - b(w, d$y1))
cat("p of a change in b", 2 * pnorm(-abs(change[1] / change[2])), "\n")
