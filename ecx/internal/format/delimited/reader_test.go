package delimited

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// A record is a copy of what Read returned.
type record struct {
	Line  int
	Cells []string
}

func at(line int, cells ...string) record { return record{Line: line, Cells: cells} }

// readAll returns the records before the end or the first error.
func readAll(r *Reader) ([]record, error) {
	var records []record
	for {
		line, cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return records, nil
		}
		if err != nil {
			return records, err
		}

		texts := make([]string, len(cells))
		for j, cell := range cells {
			texts[j] = string(cell)
		}
		records = append(records, at(line, texts...))
	}
}

func readerOf(text string, delimiter byte) *Reader {
	return NewReader(strings.NewReader(text), delimiter)
}

// wantRecords reads text whole and a byte at a time, which puts a buffer's end at every place in it.
func wantRecords(t *testing.T, text string, delimiter byte, want []record) {
	t.Helper()
	for _, source := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		got, err := readAll(NewReader(source, delimiter))
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}

		diff := cmp.Diff(want, got)
		if diff != "" {
			t.Errorf("%q (-want +got):\n%s", text, diff)
		}
	}
}

// The expected cells follow the numbered rules of RFC 4180, section 2.
func TestRFC4180(t *testing.T) {
	for _, c := range []struct {
		rule, text string
		want       []record
	}{
		{"1: CRLF ends a record", "a,b\r\nc,d\r\n", []record{at(1, "a", "b"), at(2, "c", "d")}},
		{"2: the last needs no CRLF", "a,b\r\nc,d", []record{at(1, "a", "b"), at(2, "c", "d")}},
		{"4: spaces belong to the cell", " a , b\r\n", []record{at(1, " a ", " b")}},
		{"4: cells may be empty", ",a,,\r\n", []record{at(1, "", "a", "", "")}},
		{"5: quotes are optional", "\"a\",b,\"\"\r\n\"c\",", []record{at(1, "a", "b", ""), at(2, "c", "")}},
		{"6: a quoted comma", "\"a,b\",c\r\n", []record{at(1, "a,b", "c")}},
		{"6: a quoted line end", "a,\"b\r\nc\",d\r\ne\r\n", []record{at(1, "a", "b\r\nc", "d"), at(3, "e")}},
		{"7: a doubled quote", `a,"b""c","""",""""""`, []record{at(1, "a", `b"c`, `"`, `""`)}},
	} {
		t.Run(c.rule, func(t *testing.T) { wantRecords(t, c.text, ',', c.want) })
	}
}

// These go beyond RFC 4180, as the package comment says, to take files as people save them.
func TestLooserFiles(t *testing.T) {
	for _, c := range []struct {
		name, text string
		delimiter  byte
		want       []record
	}{
		{"nothing", "", ',', nil},
		{"any line end", "a\nb\rc\r\nd\r", ',', []record{at(1, "a"), at(2, "b"), at(3, "c"), at(4, "d")}},
		{"empty lines", "\n\r\r\na", ',', []record{at(1, ""), at(2, ""), at(3, ""), at(4, "a")}},
		{"quoted line ends stay", "\"a\rb\n\nc\"\nd", ',', []record{at(1, "a\rb\n\nc"), at(5, "d")}},
		{"spaces before a quote", "a,  \"b,c\"\n", ',', []record{at(1, "a", "b,c")}},
		{"spaces after a quote", "\"a\" ,b\r\n", ',', []record{at(1, "a ", "b")}},
		{"a quote inside a cell", "5'10\",b\n", ',', []record{at(1, `5'10"`, "b")}},
		{"only spaces", "a,  ", ',', []record{at(1, "a", "  ")}},
		{"semicolons", "1,5;\"a;b\"\n", ';', []record{at(1, "1,5", "a;b")}},
		{"tabs", "a\t\t\"b\"\n", '\t', []record{at(1, "a", "", "b")}},
		{"spaces", "a \"b c\" d\n", ' ', []record{at(1, "a", "b c", "d")}},
	} {
		t.Run(c.name, func(t *testing.T) { wantRecords(t, c.text, c.delimiter, c.want) })
	}
}

// A line's end is sought 1 KiB at a time, in a buffer that starts at 64 KiB.
func TestLongLines(t *testing.T) {
	for _, edge := range []int{1 << 10, 64 << 10} {
		for length := edge - 4; length <= edge+1; length++ {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				long := strings.Repeat("x", length)
				got := kit.Must(readAll(readerOf(long+end+"a,\"b"+end+long+"\""+end, ',')))

				if !cmp.Equal(got, []record{at(1, long), at(2, "a", "b"+end+long)}) {
					t.Errorf("a line of %d bytes that ends in %q is misread", length, end)
				}
			}
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	megabyte := strings.Repeat("x", 1<<20)
	for _, c := range []struct{ text, want string }{
		{"a\n\"b\"c\n", "line 2: text follows a closing quote"},
		{"a\n\"b\nc\" d\n", "line 2: text follows a closing quote"},
		{"a\nb,\"c\nd\n", "line 2: a quote opens and never closes"},
		{"\"a\"\"", "line 1: a quote opens and never closes"},
		{"\"" + strings.Repeat(megabyte+"\n", 17) + "\"\n", "line 1: a quote opens and never closes"},
		{"a\n" + strings.Repeat(megabyte, 17), "line 2 is longer than the limit of 16 MiB"},
	} {
		_, err := readAll(readerOf(c.text, ','))
		kit.Fails(t, err, c.want)
	}
}

func TestAFailureOfTheSourceIsPassedOn(t *testing.T) {
	failure := errors.New("disk failure")
	for _, start := range []string{"a,b\n", "a,\"b\n"} {
		_, err := readAll(NewReader(io.MultiReader(strings.NewReader(start), iotest.ErrReader(failure)), ','))
		if !errors.Is(err, failure) {
			t.Errorf("after %q: %v", start, err)
		}
	}
}

func TestValidUTF8(t *testing.T) {
	for _, c := range []struct {
		text      string
		delimiter byte
		want      []bool
	}{
		{"é,a\n\xe9,a\nb\n", ',', []bool{true, false, true}},
		{"a\n\"b\n\xe9\"\n\"é\"\"\"\n", ',', []bool{true, false, true}},
		// The two bytes of é, in two cells.
		{"\xc3,\xa9\n\"\xc3\", \"\xa9\"\n", ',', []bool{false, false}},
		// A delimiter is in no cell.
		{"a\xa7b\n", 0xa7, []bool{true}},
	} {
		read, skimmed := readerOf(c.text, c.delimiter), readerOf(c.text, c.delimiter)
		for i, want := range c.want {
			_, _, readErr := read.Read()
			_, _, skimErr := skimmed.Skim()
			if readErr != nil || skimErr != nil || read.ValidUTF8() != want || skimmed.ValidUTF8() != want {
				t.Errorf("%q, record %d: want %v; errors %v and %v", c.text, i+1, want, readErr, skimErr)
			}
		}
	}
}

func TestSkim(t *testing.T) {
	r := readerOf("a,b\r\n\r\n , ,\n\"\",\"\"\n\"c\n\nd\",e,f\n5'10\",g\n\"\n\"\n\"open\n", ',')
	wantLines, wantWidths := []int{1, 2, 3, 4, 5, 8, 9}, []int{2, 0, 0, 0, 3, 2, 0}

	var lines, widths []int
	for range wantLines {
		line, width, err := r.Skim()
		if err != nil {
			t.Fatal(err)
		}
		lines, widths = append(lines, line), append(widths, width)
	}
	if !slices.Equal(lines, wantLines) || !slices.Equal(widths, wantWidths) {
		t.Errorf("lines %v with widths %v, want %v with %v", lines, widths, wantLines, wantWidths)
	}

	_, _, err := r.Skim()
	kit.Fails(t, err, "line 11: a quote opens")
	_, _, err = r.Skim()
	if !errors.Is(err, io.EOF) {
		t.Errorf("at the end: %v", err)
	}
}

func TestSniff(t *testing.T) {
	for text, want := range map[string]byte{
		"":                           ',',
		"a\n1\n":                     ',',
		"a,b\n1,2\n":                 ',',
		"a\tb\n1\t2\n":               '\t',
		"a|b\n1|2\n":                 '|',
		"a;b\n1,5;2,5\n":             ';',
		"a,kg;b\n1,5;2\n":            ';',
		"Study; final\na,b\n1,2\n":   ',',
		"a,b\n\"x;y\",1\n\"z;\",2\n": ',',
	} {
		got := Sniff([]byte(text))
		if got != want {
			t.Errorf("%q: %q, want %q", text, got, want)
		}
	}
}
