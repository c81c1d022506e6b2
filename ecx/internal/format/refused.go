package format

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

const unpackIt = "unpack it first, and name the data file that it holds"

// refused are the formats that are known and not read. A remedy in R ends in saveRDS, which keeps
// factors, dates, labels and every digit, where write.csv would lose some of them.
var refused = []format{
	refuse(startsWith("**COMPRESSED**"), "a SAS CPORT file",
		"export it in SAS: read it with proc cimport, and write it with libname xport or proc export"),
	refuse(startsWith("\xd0\xcf\x11\xe0"), "an old (xls) or password-protected Excel workbook",
		"export it in Excel: save it as xlsx or CSV, without a password"),
	refuse(binary(startsWith("ARROW1", "FEA1")), "a Feather (Arrow IPC) file",
		`export it in R: saveRDS(as.data.frame(arrow::read_feather({file})), "data.rds"), or write it as Parquet`),
	refuse(isArrowStream, "an Arrow IPC stream",
		`export it in R: saveRDS(as.data.frame(arrow::read_ipc_stream({file})), "data.rds"), or write it as Parquet`),
	refuse(startsWith("SQLite format 3\x00"), "an SQLite database",
		`export one table in R: saveRDS(DBI::dbReadTable(DBI::dbConnect(RSQLite::SQLite(), {file}), "TABLE"), `+
			`"data.rds")`),
	refuse(binary(at(8, "DUCK")), "a DuckDB database", "export one table in DuckDB: COPY name TO 'data.parquet'"),
	refuse(binary(at(4, "Standard Jet DB", "Standard ACE DB")), "an Access database",
		"export one table in Access, as xlsx"),
	refuse(isPortable, "an SPSS portable file (por)",
		`export it in SPSS as sav, or in R: saveRDS(haven::read_por({file}, user_na = TRUE), "data.rds")`),
	refuse(binary(at(8, "ENCRYPTEDSAV")), "a password-protected SPSS data set",
		"export it in SPSS: save it as sav, without a password"),
	refuse(binary(ingest.HasExtension(".fst")), "an fst file",
		`export it in R: saveRDS(fst::read_fst({file}), "data.rds")`),
	refuse(startsWith("\x0b\x0e\x0a\x0c"), "a qs file", `export it in R: saveRDS(qs::qread({file}), "data.rds")`),
	refuse(startsWith("\x0b\x0e\x0a\xc1"), "a qs2 file", `export it in R: saveRDS(qs2::qs_read({file}), "data.rds")`),
	refuse(startsWith("\x0b\x0e\x0a\xcd"), "a qdata file", `export it in R: saveRDS(qs2::qd_read({file}), "data.rds")`),
	refuse(startsWith("\x89HDF\r\n"), "an HDF5 file", "export the table as Parquet or CSV"),
	refuse(startsWith("\x80\x02", "\x80\x03", "\x80\x04\x95", "\x80\x05\x95"), "a Python pickle",
		"export the table in pandas, with to_parquet"),
	refuse(matches(`^%PDF-\d\.\d`), "a PDF document", "ask for the data as xlsx or CSV"),

	refuse(startsWith("\x28\xb5\x2f\xfd"), "compressed with zstd",
		`unpack it first with zstd -d, or in R: save it again with compress = "gzip"`),
	refuse(startsWith("\x04\x22\x4d\x18", "\x02\x21\x4c\x18"), "compressed with lz4", "unpack it first with lz4 -d"),
	refuse(startsWith("\x1f\x9d"), "compressed with compress (Z)", "unpack it first with gzip -d"),
	refuse(startsWith("]\x00\x00\x80\x00", "LZIP\x01"), "compressed with lzma or lzip", "unpack it first with xz -d"),
	refuse(either(startsWith("\x1f\x8b"), isBzip2, isXZ), "a file that was compressed twice", "unpack it first"),
	refuse(startsWith("7z\xbc\xaf\x27\x1c"), "a 7z archive", unpackIt),
	refuse(startsWith("Rar!\x1a\x07"), "a RAR archive", unpackIt),
	refuse(at(257, "ustar\x00", "ustar  \x00"), "a tar archive", unpackIt),
	refuse(startsWith("PK\x05\x06"), "an empty zip archive", "ask for the data again"),

	refuse(markup(`(?s)<\?xml.*urn:schemas-microsoft-com:office:spreadsheet`), "an XML spreadsheet of Excel 2003",
		"export it in Excel: save it as xlsx"),
	refuse(markup(webPage), "a web page (HTML), whatever its name",
		"if it shows the data, open it in Excel, check the numbers and dates, and save it as xlsx; "+
			"if not, download the file again"),
	refuse(markup(`<\?xml\s`), "an XML document", "export the table from its program as xlsx or CSV"),
}

// webPage is the start of HTML, plain or packed as mail. A lone tag might be a column's name, so a second must follow.
const webPage = `(?s)(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|body|meta|style|div|table)\b` +
	`.*<[/a-z]|MIME-Version: 1\.0\s.*<html`

// refuse answers a format with its remedy, in which {file} stands for the file's name in quotes.
func refuse(recognise ingest.Recogniser, description, remedy string) format {
	read := func(_ ingest.Options, _ ingest.Opener, name string) ([]*store.Column, []string, error) {
		line := strings.ReplaceAll(remedy, "{file}", strconv.Quote(name))
		return nil, nil, fmt.Errorf("this is %s, which is not read; %s", description, line)
	}
	return format{recognise: recognise, read: read}
}

// isArrowStream goes by the mark of a message, and the size that follows it.
func isArrowStream(head []byte, name string) bool {
	return startsWith("\xff\xff\xff\xff")(head, name) && at(7, "\x00")(head, name)
}

// isPortable finds the mark that follows a portable file's banner and table of letters, in lines of 80 bytes.
func isPortable(head []byte, _ string) bool {
	const markAt, inspected = 456, 512

	start := bytes.ReplaceAll(head[:min(len(head), inspected)], []byte("\r"), nil)
	start = bytes.ReplaceAll(start, []byte("\n"), nil)
	return at(markAt, "SPSSPORT")(start, "") ||
		(bytes.Contains(start, []byte("SPSS PORT FILE")) && bytes.Contains(start, []byte("SPSSPORT")))
}

// markup recognises a text that starts with a pattern, in any case and encoding, after any blank lines.
func markup(pattern string) ingest.Recogniser {
	const inspected = 4 << 10

	return func(head []byte, _ string) bool {
		start := head[:min(len(head), inspected)]
		if e := ingest.MarkedEncoding(start); e != nil {
			start, _ = e.NewDecoder().Bytes(start) // a text that cannot be decoded is no markup
		}

		start = bytes.TrimLeft(start, ingest.UTF8Mark+" \t\r\n")
		return startsWith("<", "MIME")(start, "") && regexp.MustCompile(`(?i)^(?:`+pattern+`)`).Match(start)
	}
}
