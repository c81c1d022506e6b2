# Saves every data frame of R's recommended packages in a folder, as an R file and as an SPSS file. Then writes down
# what R reads from all the files there, which may include others. Run it here, in a UTF-8 locale:
#
#   Rscript packages.R FOLDER && ECX_R_FILES=FOLDER go test ../../../frame/rdata -run OtherFiles -v
source("read.R")
setwd(commandArgs(TRUE)[1])

saved <- 0
for (package in c("datasets", "survival", "MASS", "boot", "nlme", "lattice")) {
  for (name in sub(" .*", "", data(package = package)$results[, "Item"])) {
    data <- get(name, getNamespaceInfo(package, "lazydata"))
    if (!is.data.frame(data)) next

    saved <- saved + 1
    file <- paste(package, name, saved, sep = "_")
    compress <- c("gzip", "bzip2", "xz")[saved %% 3 + 1]
    if (saved %% 2 == 0) saveRDS(data, paste0(file, ".rds"), compress = compress)
    else save(data, file = paste0(file, ".rda"), compress = compress)

    # haven refuses some names and kinds of column.
    sav <- paste0(file, ".sav")
    compress <- c("none", "byte", "zsav")[saved %% 3 + 1]
    tryCatch(haven::write_sav(data, sav, compress = compress), error = function(e) unlink(sav))
  }
}
write_expected(dir(pattern = "[.](rds|rda|rdata|z?sav)$", ignore.case = TRUE), "read.csv")
