# Writes reference.csv: predictions for five PBC patients from glmnet, splines::ns and brglm2.
# Run it in this folder.
library(glmnet); library(splines); library(brglm2)
d <- read.csv("../../../datasets/pbc_2y.csv")
d <- d[!is.na(d$death_2y), ]
x <- as.matrix(d[c("age", "bili", "edema", "randomized")])
new <- rbind(x[c(1, 50, 200, 400), ], c(90, 35, 1, 0)) # the last is outside the data's range
colnames(new) <- colnames(x)
net <- function(y, family, alpha, lambda)
  predict(glmnet(x, y, family, alpha = alpha, lambda = lambda, thresh = 1e-20, maxit = 1e7), new, type = "response")
fitted_at <- function(fit) predict(fit, as.data.frame(new), type = "response")
tight <- glm.control(epsilon = 1e-14)
d$separated <- d$death_2y * (d$randomized == 1)
firth <- glm(separated ~ age + bili + edema + randomized, binomial, d,
             method = "brglmFit", type = "AS_mean", epsilon = 1e-12)
recentred <- glm(separated ~ 1, binomial, d, offset = predict(firth), control = tight)
rows <- list(
  "lasso" = net(d$albumin, "gaussian", 1, 0.03),
  "elastic net" = net(d$albumin, "gaussian", 0.5, 0.05),
  "logistic lasso" = net(d$death_2y, "binomial", 1, 0.02),
  "logistic elastic net" = net(d$death_2y, "binomial", 0.3, 0.02),
  "linear" = fitted_at(lm(albumin ~ age + bili + edema + randomized, d)),
  "logistic" = fitted_at(glm(death_2y ~ age + bili + edema + randomized, binomial, d, control = tight)),
  "spline" = fitted_at(lm(albumin ~ ns(age, 5) + ns(bili, 5) + edema + randomized, d)),
  "logistic spline" = fitted_at(glm(death_2y ~ ns(age, 3) + ns(bili, 3) + edema + randomized, binomial, d, control = tight)),
  "firth" = plogis(predict(firth, as.data.frame(new)) + coef(recentred))
)
table <- data.frame(model = names(rows), do.call(rbind, lapply(rows, function(p) signif(as.vector(p), 12))))
write.csv(table, "reference.csv", row.names = FALSE, quote = FALSE)
