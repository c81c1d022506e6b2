# Writes visits.csv: the completed outcomes of datasets/synthetic_visits.csv by R's lm and glm, and from them the
# difference in means at each visit. The largest |t| is by the package mvtnorm. Run it in this folder.
long <- read.csv("../../datasets/synthetic_visits.csv")
d <- reshape(long[c("USUBJID", "STUDYID", "TRT01P", "AGE", "SEX", "AVISIT", "AVAL")], direction = "wide",
  idvar = "USUBJID", timevar = "AVISIT", v.names = "AVAL")
d$base <- d$AVAL.Baseline
d$a <- as.numeric(d$TRT01P == "Active")
for (j in 1:4) d[[paste0("y", j)]] <- d[[paste("AVAL.Week", 4 * j)]] - d$base

# Y* at visit K, in one source.
complete <- function(d, K) {
  seen <- !is.na(as.matrix(d[paste0("y", 1:K)]))
  R <- function(j) if (j == 0) rep(TRUE, nrow(d)) else rowSums(seen[, j:K, drop = FALSE]) > 0
  H <- function(j) c("AGE", "SEX", "base", sprintf("y%d", seq_len(j)))
  arm <- if (any(d$a == 1)) "a"

  for (j in seq_len(K - 1)) {
    y <- paste0("y", j)
    gap <- R(j) & !seen[, j]
    d[gap, y] <- predict(lm(reformulate(c(arm, H(j - 1)), y), d[seen[, j], ]), d[gap, ])
  }

  Q <- matrix(NA, nrow(d), K + 1)
  Q[, K + 1] <- d[[paste0("y", K)]]
  for (j in K:1) {
    d$q <- Q[, j + 1]
    Q[R(j - 1), j] <- predict(lm(reformulate(c(arm, H(j - 1)), "q"), d[R(j), ]), d[R(j - 1), ])
  }

  star <- Q[, 1]
  chance <- rep(1, nrow(d))
  for (j in 1:K) {
    d$stayed <- R(j)
    bears <- function(rows) min(sum(d$stayed[rows]), sum(!d$stayed[rows])) >= 5 * length(H(j - 1))
    logistic <- function(terms, rows) glm(reformulate(terms, "stayed"), binomial, d[rows, ], epsilon = 1e-13)
    for (a in unique(d$a)) {
      own <- R(j - 1) & d$a == a
      chance[own] <- chance[own] * if (all(d$stayed[own])) 1 else if (bears(own)) {
        fitted(logistic(H(j - 1), own))
      } else if (bears(R(j - 1))) {
        predict(logistic(c(arm, H(j - 1)), R(j - 1)), d[own, ], type = "response")
      } else mean(d$stayed[own])
    }
    weight <- pmin(1 / chance, sqrt(nrow(d)) * log(nrow(d)) / 5)
    star[R(j)] <- star[R(j)] + (weight * (Q[, j + 1] - Q[, j]))[R(j)]
  }
  star
}

trial <- d[d$STUDYID == "synthetic-trial", ]
star <- sapply(1:4, function(K) complete(trial, K))
centred <- function(y) scale(y, scale = FALSE) / nrow(y)
v <- crossprod(centred(star[trial$a == 1, ])) + crossprod(centred(star[trial$a == 0, ]))

rows <- list(estimate = colMeans(star[trial$a == 1, ]) - colMeans(star[trial$a == 0, ]), se = sqrt(diag(v)))
rows$average <- c(mean(rows$estimate), sqrt(sum(v)) / 4)
set.seed(1)
rows$critical <- mvtnorm::qmvnorm(0.95, tail = "both.tails", corr = cov2cor(v), ptol = 1e-5,
  algorithm = mvtnorm::GenzBretz(maxpts = 1e6, abseps = 1e-5))$quantile

# The trial controls' coefficient of Z, in one regression of all the controls' Y* at the last visit.
registry <- d[d$STUDYID != "synthetic-trial", ]
controls <- rbind(cbind(trial, y = star[, 4], z = 1), cbind(registry, y = complete(registry, 4), z = 0))
rows$theta <- coef(lm(y ~ z + AGE + SEX + base, controls[controls$a == 0, ]))[["z"]]

values <- sapply(rows, function(x) paste(signif(x, 12), collapse = " "))
write.csv(data.frame(name = names(rows), values), "visits.csv", row.names = FALSE)
