package sas7bdat

import (
	"bytes"
	"strings"
	"testing"
)

var letters = strings.Repeat("abcdefghijklmnopqrstuvwxyz", 200)

// rleRows maps packed rows to their contents. The first two are the examples of "SAS7BDAT File Format".
var rleRows = map[string]string{
	"\x87ABCDEFGH\xf2\x8a123456789AB\xd0\xa1" + letters[:34]: "ABCDEFGH\x00\x00\x00\x00123456789AB@@" + letters[:34],
	"\x87ABCDEFGH\xc1\x99\xa5" + letters[:38]:                "ABCDEFGH\x99\x99\x99\x99" + letters[:38],

	"\x01\x02" + letters[:322]:  letters[:322],
	"\x10\x01" + letters[:4161]: letters[:4161],
	"\x23" + letters[:99]:       letters[:99],
	"\x41\x02x":                 strings.Repeat("x", 276),
	"\x50\x01":                  strings.Repeat("@", 18),
	"\x61\x00":                  strings.Repeat(" ", 273),
	"\x70\x03\xe1":              strings.Repeat("\x00", 20) + "   ",
	"\x90" + letters[:17]:       letters[:17],
	"\xbf" + letters[:64]:       letters[:64],
}

// rdcRows has each command of Ross's method, and a second group of steps.
var rdcRows = map[string]string{
	"\x40\x00a\x02bc":                            "abbbbbc",
	"\x80\x00\x11\x01z":                          strings.Repeat("z", 36),
	"\x08\x00abcd\x31\x00":                       "abcdabc",
	"\x10\x00abc\x20\x00\x02":                    strings.Repeat("abc", 7),
	"\x00\x00" + letters[:16] + "\x40\x00q\x00r": letters[:16] + "qrrr",
}

func TestExpansion(t *testing.T) {
	check := func(expand expander, packed, want string) {
		row := make([]byte, len(want)+1)
		if !expand(row[:len(want)], []byte(packed)) || string(row[:len(want)]) != want {
			t.Errorf("%.40q gave %.40q, want %.40q", packed, row, want)
		}

		cut := []byte(packed[:len(packed)-1])
		if expand(row, []byte(packed)) || expand(row[2:], []byte(packed)) || expand(row[1:], cut) {
			t.Errorf("%.40q filled a row of another length, or did so when cut", packed)
		}
	}

	for packed, want := range rleRows {
		check(expandRLE, packed, want)
	}
	for packed, want := range rdcRows {
		check(expandRDC, packed, want)
	}

	if expandRLE(make([]byte, 2), []byte("\x30\xf0")) || expandRDC(make([]byte, 4), []byte("\x40\x00a\x30\x00")) {
		t.Error("an unknown command, or a pattern from before the row, was accepted")
	}
}

func FuzzRLE(f *testing.F) { fuzzExpander(f, expandRLE, rleRows) }

func FuzzRDC(f *testing.F) { fuzzExpander(f, expandRDC, rdcRows) }

// fuzzExpander checks that nothing of the row before is left in one that was expanded.
func fuzzExpander(f *testing.F, expand expander, seeds map[string]string) {
	for packed, row := range seeds {
		f.Add([]byte(packed), uint16(len(row)))
	}

	f.Fuzz(func(t *testing.T, packed []byte, length uint16) {
		a, b := make([]byte, length), bytes.Repeat([]byte{0xff}, int(length))
		if expand(a, packed) && (!expand(b, packed) || !bytes.Equal(a, b)) {
			t.Errorf("%q gave both %q and %q", packed, a, b)
		}
	})
}
