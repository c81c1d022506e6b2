# Writes the SAS files of this folder with haven 2.5.1. Run it from the project's root:
#
#     Rscript ecx/testdata/formats/sas.R

folder <- "ecx/testdata/formats"

pbc <- read.csv("datasets/pbc_2y.csv")
attr(pbc$bili, "label") <- "Serum bilirubin (mg/dL)"
haven::write_sas(pbc, file.path(folder, "pbc_2y.sas7bdat"))

# Version 8, since "randomized" is too long a name for version 5.
haven::write_xpt(pbc, file.path(folder, "pbc_2y.xpt"), version = 8, name = "PBC")

# Synthetic: one column of each kind, with text in UTF-8.
kinds <- data.frame(
  dose = c(1.5, haven::tagged_na("R"), NA),
  town = c("Z\u00fcrich", "", "Malm\u00f6"),
  day = as.Date(c("2020-03-01", "1959-12-31", NA)),
  moment = as.POSIXct(c("2020-03-01 10:20:30", NA, "1960-01-01 00:00:00"), tz = "UTC")
)
kinds$clock <- hms::hms(c(3661, 0, NA))
attr(kinds$dose, "label") <- "Dose in \u00b5g"
haven::write_sas(kinds, file.path(folder, "kinds.sas7bdat"))
