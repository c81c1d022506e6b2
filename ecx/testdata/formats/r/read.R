# Writes what R reads from files. Each column is a line: its file, the name of its data frame in a workspace,
# its name, its label, its value labels as code=label, and then its cells. A missing cell, or ".", is empty.

cells_of <- function(x) {
  text <- if (inherits(x, "POSIXct")) format(x, "%Y-%m-%dT%H:%M:%SZ")
    else if (inherits(x, "Date")) format(x, "%Y-%m-%d")
    else if (inherits(x, c("hms", "integer64", "factor"))) as.character(x)
    else if (is.character(x) || is.logical(x)) as.character(unclass(x))
    else sprintf("%.17g", as.numeric(unclass(x)))
  ifelse(is.na(x) | is.na(text) | text == ".", "", trimws(enc2utf8(text)))
}

labels_of <- function(x) {
  codes <- attr(x, "labels", exact = TRUE)
  if (is.null(codes) || is.factor(x)) return("")
  is_missing <- is.na(haven::labelled_spss(unname(codes), na_values = attr(x, "na_values"), na_range = attr(x, "na_range")))
  paste(sort(paste0(codes, "=", trimws(names(codes)))[!is_missing], method = "radix"), collapse = ";")
}

# The codes of such a column mean nothing, so its labels are its values.
is_factor_of_numbers <- function(x) {
  codes <- attr(x, "labels", exact = TRUE)
  numbers <- !is.na(suppressWarnings(as.numeric(names(codes))))
  one_unit <- length(codes) > 2 && length(unique(sub("^[0-9.]+", "", names(codes)))) == 1
  is.numeric(codes) && (any(numbers) || one_unit) && any(names(codes) != codes)
}

lines_of <- function(file, sheet, data) {
  line <- function(name, x, label = attr(x, "label", exact = TRUE)) {
    fields <- enc2utf8(c(file, sheet, trimws(name), trimws(c(label, "")[1]), labels_of(x), cells_of(x)))
    paste(ifelse(grepl('[",\n\r]', fields), paste0('"', gsub('"', '""', fields), '"'), fields), collapse = ",")
  }
  column <- function(name, x) {
    if (is.list(x)) return(NULL)
    if (is_factor_of_numbers(x)) x <- haven::as_factor(x)
    if (NCOL(x) == 1) return(line(name, x))
    parts <- paste(name, if (is.null(colnames(x))) seq_len(ncol(x)) else colnames(x), sep = ".")
    sapply(seq_along(parts), function(k) line(parts[k], unclass(x)[, k]))
  }

  names <- attr(data, "row.names")
  c(if (is.character(names) && any(names != seq_along(names))) line("row.names", names),
    unlist(Map(column, names(data), as.list(data)), use.names = FALSE))
}

write_expected <- function(files, to) {
  of_file <- function(file) {
    if (grepl("sav$", file)) return(lines_of(file, "", haven::read_sav(file, user_na = TRUE)))
    if (grepl("rds$", file, ignore.case = TRUE)) return(lines_of(file, "", readRDS(file)))
    objects <- new.env()
    frames <- Filter(is.data.frame, mget(load(file, objects), objects))
    unlist(Map(lines_of, file, names(frames), frames), use.names = FALSE)
  }
  writeLines(unlist(lapply(files, of_file)), to, useBytes = TRUE)
}
