# Writes the synthetic R and SPSS files of this folder, and in read.csv what R and haven read from them.
# Run it here, in a UTF-8 locale: Rscript write.R
suppressMessages({library(haven); library(survival); library(data.table); library(bit64)})
source("read.R")

latin1 <- iconv("Zürich", "UTF-8", "latin1")
kinds <- data.frame(
  id = 1:4, days = as.numeric(11:14), sorted = sort(c(2.5, 0.1, 7, 1 / 3)),
  count = c(3L, NA, -2147483647L, 0L), real = c(NA, NaN, Inf, -1e-300),
  flag = c(TRUE, NA, FALSE, TRUE), site = c(latin1, "東京", NA, "NA"), odd = c("a \"b\"?", "it's\\", "", "x\ty"),
  arm = factor(c("Placebo", NA, "Active", "Placebo"), c("Unused", "Placebo", "Active")),
  grade = ordered(c("low", "high", NA, "low"), c("low", "high")), kept = addNA(factor(c("a", NA, "b", "a"))),
  dose = factor(c(20, 10, NA, 40)),
  date = as.Date(c("2019-06-30", NA, "1900-01-01", "1969-12-31")), idate = as.IDate("2020-02-28") + 0:3,
  utc = as.POSIXct(c("2019-06-30 23:30:00", NA, "1960-01-01 00:00:00", "2040-01-01 12:00:01"), tz = "UTC"),
  tokyo = as.POSIXct(c("2019-06-30 00:30:00", "2020-01-01 00:00:00", NA, "1969-12-31 08:00:00"), tz = "Asia/Tokyo"),
  york = as.POSIXct(c("2019-06-30 23:30:00", "2019-12-31 23:30:00", NA, "2050-07-01 23:59:59"), tz = "America/New_York"),
  weeks = as.difftime(c(1.5, 2, NA, 52), units = "weeks"), clock = hms::hms(c(0, 3661, NA, 90000)),
  long = as.integer64(c("9007199254740993", NA, "-5", "0")))
kinds$deferred <- as.character(c(100000, 1 / 3, NA, -0.0001234))
kinds$deferred_id <- as.character(99999:100002)
kinds$age <- structure(c(61, 70, NA, 55), label = "Âge (years)", class = c("labelled", "numeric"))
kinds$sex <- labelled(c(1, 2, tagged_na("a"), NA), c(Male = 1, Female = 2, Refused = tagged_na("a")), label = "Sex")
kinds$race <- labelled(c("W", "B", "W", NA), c(White = "W", Black = "B"))
kinds$pain <- labelled_spss(c(1, 99, -8, 7), c(Mild = 1, Unknown = 99), na_values = 99, na_range = c(-Inf, -1))
kinds$os <- Surv(c(5, 8, NA, 2), c(2, 1, 1, 2))
kinds$scaled <- scale(1:4)
kinds$grid <- matrix(1:8, 4)

saveRDS(kinds, "gzip.rds")
saveRDS(kinds, "bzip2.rds", compress = "bzip2")
saveRDS(kinds, "xz.rds", compress = "xz")
saveRDS(kinds, "plain.rds", compress = FALSE)
saveRDS(kinds, "version2.rds", version = 2)
saveRDS(kinds[c("id", "count", "real", "flag", "site", "odd", "arm", "date")], "ascii.rds", ascii = TRUE, compress = FALSE)
writeBin(serialize(kinds[1:9], NULL, xdr = FALSE), "native.rds")
saveRDS(tibble::tibble(id = 1:2, y = c(1.5, 2)), "tibble.rds")
saveRDS(data.table(id = 2:1, y = c(1.5, 2), key = "id"), "table.rds")
saveRDS(data.frame(y = 1:2, row.names = c("P-01", "P-02")), "named.rds")
saveRDS(data.frame(y = 1:5)[c(4, 2), , drop = FALSE], "subset.rds")

# Among these, R has to be followed through every kind of object to reach the data frames.
trial <- data.frame(id = 1:3, y = c(2.5, 1, 4))
registry <- data.frame(id = 4:5, arm = factor(c("b", "a")))
compiled <- compiler::cmpfun(function(x, ...) { for (i in x) if (i > 1) print(function(y = 2) y + i); x + x })
scope <- new.env(); scope$self <- scope; delayedAssign("later", 1 + 2, assign.env = scope)
setClass("Site", representation(name = "character"))
others <- list(sum, `if`, quote(a + b), expression(1), 1i, as.raw(1:3), asNamespace("stats"), globalenv(), emptyenv(),
  new("Site", name = "a"), data.table(a = 1), pairlist(a = 1), (function(...) environment())(1, 2))
model <- lm(y ~ id, trial)
save(compiled, scope, others, model, trial, registry, file = "several.RData", compress = "xz")
save(compiled, scope, others, trial, file = "one.rda", version = 2)
save(compiled, others, trial, file = "ascii.rda", ascii = TRUE, compress = "gzip")

spss <- tibble::tibble(
  SubjectIdentifier = c(1, 2, 3, 400.5), site = c("Zürich", "東京", "", "a"),
  story = c(strrep("é1234", 120), "short", "", strrep("x", 256)),
  arm = labelled(c(0, 1, NA, 1), c(Placebo = 0, Active = 1), label = "Planned arm"),
  pain = labelled_spss(c(1, 99, -8, 7), c(Mild = 1, Unknown = 99), na_values = 99, na_range = c(-Inf, -1)),
  score = labelled_spss(c(97, 98, 99, 96), na_values = c(97, 98, 99)),
  race = labelled_spss(c("W", "B", "U", "W"), c(White = "W", Black = "B"), na_values = "U"),
  response = labelled_spss(c("COMPLETE RESPONSE", "NE", "PARTIAL RESPONSE", "NE"), c(CR = "COMPLETE RESPONSE"),
    na_values = "NE"),
  date = kinds$date, moment = kinds$utc, clock = kinds$clock)
write_sav(spss, "plain.sav", compress = "none")
write_sav(spss, "bytes.sav", compress = "byte")
write_sav(spss, "zlib.zsav", compress = "zsav")

write_expected(c(Sys.glob(c("*.rds", "*.rda", "*.RData", "*.sav", "*.zsav"))), "read.csv")

# The tests state what is right for these.
dir.create("cases", showWarnings = FALSE)
awkward <- data.frame(id = 1:2, local = .POSIXct(c(0, 84600)), mars = .POSIXct(c(0, 84600), "Mars/Olympus"))
awkward$visits <- list(1:2, 3)
awkward$lt <- as.POSIXlt(kinds$utc[1:2])
awkward$late <- Surv(c(1, 2), c(3, 4), c(0, 1))
awkward$month <- structure(c(2019.5, 2020), class = "yearmon")
saveRDS(awkward, "cases/awkward.rds")
saveRDS(model, "cases/model.rds")
saveRDS(list(adsl = trial, adtte = registry), "cases/list.rds")
save(compiled, scope, file = "cases/none.rda")

numbers <- data.frame(dose = factor(c(20, 10, 40, 10)), visit = factor(c("1.1", "1.10", "1.2", "1.1")),
  score = factor(c("35", "ND", "7", "35")))
labelled_like <- function(f) labelled(as.numeric(f), setNames(seq_along(levels(f)) + 0, levels(f)))
saveRDS(numbers, "cases/factors.rds")
saveRDS(tibble::as_tibble(lapply(numbers, labelled_like)), "cases/labelled.rds")
write_sav(numbers, "cases/factors.sav")
write_dta(numbers, "cases/factors.dta")
write.csv(numbers[c("dose", "score")], "cases/factors.csv", row.names = FALSE)

unknown <- tibble::tibble(
  dose = labelled_spss(c(2, 99, 1), c(`10` = 1, `20` = 2, Unknown = 99), na_values = 99),
  score = labelled_spss(c(2, 1, -9), c(`35` = 1, ND = 2), na_range = c(-Inf, -1)))
saveRDS(unknown, "cases/unknown.rds")
write_sav(unknown, "cases/unknown.sav")

saveRDS(data.frame(time = as.difftime(c(1, 2), units = "weeks")), "cases/weeks.rds")
saveRDS(data.frame(time = as.difftime(c(7, 21), units = "days")), "cases/days.rds")

# Texts with no mark are in the encoding that the header names, which is changed here to that of Russian Windows.
cyrillic <- serialize(data.frame(site = rawToChar(iconv("Москва", "UTF-8", "CP1251", toRaw = TRUE)[[1]])), NULL)
writeBin(c(cyrillic[1:17], as.raw(6), charToRaw("CP1251"), cyrillic[-(1:23)]), "cases/cp1251.rds")

set.seed(1)
patients <- data.frame(src = rep(c("trial", "ext"), each = 100), arm = c(rep(c("Act", "Pbo"), 50), rep("Pbo", 100)),
  dose = factor(sample(c(10, 20, 40, 80), 200, TRUE)), age = round(rnorm(200, 60, 9), 1), y = round(rnorm(200), 2))
trial <- patients[1:100, ]
registry <- patients[101:200, ]
write.csv(patients, "cases/patients.csv", row.names = FALSE)
write_sav(patients, "cases/patients.zsav", compress = "zsav")
save(trial, registry, file = "cases/patients.RData")
saveRDS(patients[c(1:200, 101:200), ], "cases/repeated.rds")
