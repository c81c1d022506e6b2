package frame

import (
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format"
)

// The first bytes are those that each format's specification gives.
func TestFormatsThatAreNotReadAreNamedWithARemedy(t *testing.T) {
	tar := "trial.csv" + strings.Repeat("\x00", 248) + "ustar\x0000"
	portable := strings.Repeat(strings.Repeat("@", 80)+"\r\n", 5) + strings.Repeat("0", 56) + "SPSSPORTA8/2020"
	page := "<html>\n<body>\n<table>\n<tr><th>id</th></tr>\n"

	for _, c := range []struct{ name, contents, is, remedy string }{
		{"a", "**COMPRESSED**", "CPORT", "proc cimport"},
		{"a", "\xd0\xcf\x11\xe0", "xls", "without a password"},
		{`my "a"`, "ARROW1\x00\x00\xff\xff\xff\xff", "Feather", `arrow::read_feather("my \"a\"")`},
		{"a", "FEA1\x00\x00\x00\x00", "Feather", "saveRDS"},
		{"a", "\xff\xff\xff\xff\xa8\x00\x00\x00\x10", "Arrow IPC stream", "read_ipc_stream"},
		{"a", kit.Gzipped("SQLite format 3\x00\x10\x00"), "SQLite", "dbReadTable"},
		{"a", portable, "SPSS portable", "read_por"},
		{"a", "\x1c\x00\x00\x00\x00\x00\x00\x00ENCRYPTEDSAV\x15\x00", "SPSS", "without a password"},
		{"a.FST", "\x9a\x01\x00\x00", "fst", "read_fst"},
		{"a", "\x0b\x0e\x0a\x0c\x00", "qs", "qread"},
		{"a.rds", "\x28\xb5\x2f\xfd\x00", "zstd", "zstd -d"},
		{"a", "\x04\x22\x4d\x18\x64", "lz4", "lz4 -d"},
		{"a", "7z\xbc\xaf\x27\x1c\x00\x04", "7z", "unpack"},
		{"a", "Rar!\x1a\x07\x01\x00", "RAR", "unpack"},
		{"a", tar, "tar", "unpack"},
		{"a", kit.Gzipped(tar), "tar", "unpack"},
		{"a", kit.Gzipped(kit.Gzipped(cleanText)), "compressed twice", "unpack"},
		{"a.xls", page, "HTML", "save it as xlsx"},
		{"a.xls", "\ufeff\r\n<!DOCTYPE HTML PUBLIC>" + page, "HTML", "save it as xlsx"},
		{"a.xls", "<TABLE border=1><TR>", "HTML", "save it as xlsx"},
		{"a.xls", "\xff\xfe<\x00h\x00t\x00m\x00l\x00>\x00<\x00p\x00", "HTML", "save it as xlsx"},
		{"a.xls", "MIME-Version: 1.0\r\nX-Document-Type: Workbook\r\n\r\n" + page, "HTML", "save it as xlsx"},
		{"a.xls", `<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">`,
			"XML spreadsheet", "save it as xlsx"},
		{"a", `<?xml version="1.0"?><ODM>`, "XML document", "xlsx or CSV"},
	} {
		_, err := ReadOptions{}.Read(strings.NewReader(c.contents), c.name)
		kit.Fails(t, err, c.is, "which is not read; ", c.remedy)
	}
}

func TestTextThatStartsLikeAnotherFormatIsRead(t *testing.T) {
	for _, name := range []string{
		"ARROW1", "FEA1", "PARENT", "$FL2", "RDX3", "X", "A", "B", "BZh9", "Rar!", "7z", "SQLite format 3",
		"12345678DUCK", "SPSSPORT", "<65", "<table>", "<html5>", "<head size>", "%PDF", "MIME-Version: 1.0",
	} {
		for _, text := range []string{name + "\n2\n3\n", name + ",y\n2,4\n3,5\n"} {
			f, err := ReadOptions{}.Read(strings.NewReader(text), "a.fst")
			if err != nil || f.Len() != 2 || f.Columns()[0].Name() != name {
				t.Errorf("%q was not read as a table of two rows: %v", text, err)
			}
		}
	}
}

// The readers themselves are tested in package frame/rdata.
func TestRAndSPSSWithoutTheirPackagesGiveTheLineToAdd(t *testing.T) {
	// Another test of this package may have linked the readers.
	object, workspace, spss, xz := format.RObject, format.RWorkspace, format.SPSS, format.XZ
	format.RObject, format.RWorkspace, format.SPSS, format.XZ = nil, nil, nil, nil
	t.Cleanup(func() { format.RObject, format.RWorkspace, format.SPSS, format.XZ = object, workspace, spss, xz })

	for file, pkg := range map[string]string{
		"gzip.rds": "rdata", "bzip2.rds": "rdata", "xz.rds": "rdata", "one.rda": "rdata", "zlib.zsav": "spss",
	} {
		_, err := ReadFile("../testdata/formats/r/" + file)
		kit.Fails(t, err, file, `import _ "github.com/ecxstats/go-ecx/ecx/frame/`+pkg+`"`)
	}
}

func TestALongStreamIsReadThroughATemporaryFile(t *testing.T) {
	row := "1," + strings.Repeat("x", 1<<16) + "\n"
	f := kit.Must(read("id,note\n" + strings.Repeat(row, 520) + "2,last\n"))
	if f.Len() != 521 || f.Columns()[1].Text(520) != "last" {
		t.Errorf("%d rows, want 521 that end in \"last\"", f.Len())
	}
}
