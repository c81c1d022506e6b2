#!/usr/bin/env bash
# Writes one small synthetic table with each of four programs, for workbook_cases_test.go.
# Debian: python3-openpyxl python3-xlsxwriter r-cran-openxlsx libreoffice-calc.
set -euo pipefail
cd "$(dirname "$0")"

/usr/bin/python3 - <<'PYTHON'
from datetime import date, datetime, time

import openpyxl
import xlsxwriter

header = ["id", "day", "moment", "clock", "share", "dose", "twice"]
formats = ["General", "d-mmm-yy", "yyyy-mm-dd hh:mm:ss", "h:mm AM/PM", "0.0%", '0.0 "mg/day"', "General"]
rows = [
    ["Å & <1>", date(2019, 6, 1), datetime(2019, 6, 1, 10, 10, 10), time(8, 30), 0.075, 1.125, "=F2*2"],
    ["B", date(2020, 2, 29), datetime(2020, 2, 29, 23, 59, 59), time(17, 5), 0.5, 2.375, "=F3*2"],
]

book = openpyxl.Workbook(iso_dates=True)
for row in [header] + rows:
    book.active.append(row)
for row in book.active.iter_rows(min_row=2):
    for cell, code in zip(row, formats):
        cell.number_format = code
book.save("openpyxl_iso.xlsx")

with xlsxwriter.Workbook("xlsxwriter_1904.xlsx", {"date_1904": True}) as book:
    sheet = book.add_worksheet()
    sheet.write_row(0, 0, header)
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i + 1, j, value, book.add_format({"num_format": formats[j]}))
PYTHON

TZ=UTC Rscript - <<'R'
d <- data.frame(
  id = c("\u00c5 & <1>", "B"), day = as.Date(c("2019-06-01", "2020-02-29")),
  moment = as.POSIXct(c("2019-06-01 10:10:10", "2020-02-29 23:59:59"), tz = "UTC"),
  clock = c(8.5, 17 + 5 / 60) / 24, share = c(0.075, 0.5), dose = c(1.125, 2.375), twice = c("F2*2", "F3*2"))
class(d$share) <- "percentage"
class(d$twice) <- c("character", "formula")
book <- openxlsx::buildWorkbook(d)
openxlsx::addStyle(book, 1, openxlsx::createStyle(numFmt = "hh:mm"), rows = 2:3, cols = 4)
openxlsx::saveWorkbook(book, "openxlsx.xlsx", overwrite = TRUE)
R

# LibreOffice calculates the formulas as it saves.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
soffice "-env:UserInstallation=file://$work" --headless --convert-to xlsx --outdir "$work" openxlsx.xlsx
mv "$work/openxlsx.xlsx" libreoffice.xlsx
