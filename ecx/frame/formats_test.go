package frame

import (
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestRefusedFormatsGiveTheirExportLine(t *testing.T) {
	for _, c := range []struct{ name, contents, want string }{
		{`my "a".rds`, cleanText, `readRDS("my \"a\".rds")`},
		{"a", "RDX2\n", `get(load("a")[1])`},
		{"a", kit.Gzipped("RDX3\n"), "an R workspace"},
		{"a", "$FL2", `haven::read_sav("a")`},
		{"a", "$FL3", "an SPSS data set"},
		{"a", "**COMPRESSED**", "proc cimport"},
		{"a", "\xd0\xcf\x11\xe0", "without a password"},
	} {
		_, err := ReadOptions{}.Read(strings.NewReader(c.contents), c.name)
		kit.Fails(t, err, "which is not read; export it", c.want)
	}
}

func TestALongStreamIsReadThroughATemporaryFile(t *testing.T) {
	row := "1," + strings.Repeat("x", 1<<16) + "\n"
	f := kit.Must(read("id,note\n" + strings.Repeat(row, 520) + "2,last\n"))
	if f.Len() != 521 || f.Columns()[1].Text(520) != "last" {
		t.Errorf("%d rows, want 521 that end in \"last\"", f.Len())
	}
}
