# Writes counts.csv: Poisson regression of datasets/cgd_counts.csv, by R's glm and the package sandwich.
# Run it in this folder.
d <- read.csv("../../datasets/cgd_counts.csv")
d$a <- as.numeric(d$treat == "rIFN-g")
exact <- glm.control(epsilon = 1e-13)
rows <- list()

# The crude rate ratio with its sandwich error, and then the difference in rates by the delta method.
crude <- glm(infections ~ a + offset(log(days)), poisson, d, control = exact)
v <- sandwich::sandwich(crude)
rates <- exp(cumsum(coef(crude)))
gradient <- c(rates[2] - rates[1], rates[2])
rows$ratio <- c(exp(coef(crude)[2]), sqrt(v[2, 2]))
rows$difference <- c(rates[2] - rates[1], sqrt(gradient %*% v %*% gradient))

# Each arm's mean when a linear regression on arm and covariates is fitted to Y* = m + (N - T m) / t.
ofRate <- glm(infections ~ a + age + sex + offset(log(days)), poisson, d, control = exact)
ofExposure <- glm(days ~ a + age + sex, quasipoisson, d, control = exact)
m <- fitted(ofRate) / d$days
d$y <- m + (d$infections - d$days * m) / fitted(ofExposure)
ancova <- lm(y ~ a + age + sex, d)
rows$ancova <- sapply(1:0, function(arm) mean(predict(ancova, transform(d, a = arm))))

values <- sapply(rows, function(x) paste(signif(x, 12), collapse = " "))
write.csv(data.frame(name = names(rows), values), "counts.csv", row.names = FALSE)
