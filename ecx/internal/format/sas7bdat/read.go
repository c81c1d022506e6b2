package sas7bdat

import (
	"fmt"

	"golang.org/x/text/encoding/charmap"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// Recognise recognises a sas7bdat file, and the catalogs and views that start like one.
func Recognise(head []byte, _ string) bool { return Is(head) }

// Read reads a sas7bdat file.
func Read(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	// A mistake in the options is reported before any in the file.
	if _, err := o.StatedEncoding(); err != nil {
		return nil, nil, err
	}

	in, release, err := ingest.RandomAccess(open)
	if err != nil {
		return nil, nil, err
	}
	defer release()

	file, err := Open(in)
	if err != nil {
		return nil, nil, err
	}
	if int64(file.Rows)*int64(file.RowLength) > ingest.Limits.Unpacked {
		return nil, nil, ingest.ErrTooLarge(ingest.Limits.Unpacked)
	}

	t, err := o.NewTypedTable(name, file.Rows, len(file.Variables))
	if err != nil {
		return nil, nil, err
	}
	if o.Encoding == "" {
		t.Stated = file.Encoding.Charset
	}

	columns, notes, err := fillFromSASDataSet(t, file)
	if err != nil {
		return nil, nil, err
	}
	if file.Deleted > 0 {
		notes = append(notes, fmt.Sprintf(
			"Rows that were deleted in SAS were skipped, and the others are numbered without them: %d in all.",
			file.Deleted))
	}

	if o.Encoding != "" {
		return columns, notes, nil
	}
	encodingNotes, err := checkSASEncoding(file.Encoding, t.Seen)
	return columns, append(notes, encodingNotes...), err
}

// fillFromSASDataSet feeds every row to the table, and finishes it.
func fillFromSASDataSet(t *ingest.TypedTable, file *File) ([]*store.Column, []string, error) {
	filler := ingest.NewSASFiller(t)
	for _, v := range file.Variables {
		filler.AddColumn(v.Name, v.Label, v.Format, v.Numeric)
	}

	err := file.Scan(func(row []byte) error {
		if err := filler.StartRow(len(file.Variables)); err != nil {
			return err
		}

		for j := range file.Variables {
			if v := &file.Variables[j]; v.Numeric {
				value, code := file.Number(v.Field(row))
				filler.AddNumber(j, value, code)
			} else {
				filler.AddText(j, v.Field(row))
			}
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return filler.Finish()
}

// checkSASEncoding compares the encoding in a file's header with the text that was found.
// Text in ASCII reads the same whatever the header says.
func checkSASEncoding(recorded Encoding, seen ingest.TextSeen) (notes []string, err error) {
	if recorded.Name != "" && recorded.Charset == nil && seen.BeyondASCII {
		return nil, fmt.Errorf("the text is in SAS's encoding %s, which is not read; state a like one "+
			"(ReadOptions.Encoding, --encoding) or, in SAS, copy the data set with the option encoding='utf-8'",
			recorded.Name)
	}

	// In an encoding with several bytes to a letter, a short text is often UTF-8 by chance.
	if _, oneByteEach := recorded.Charset.(*charmap.Charmap); oneByteEach && seen.ValidUTF8 && !seen.DamagedUTF8 {
		return []string{fmt.Sprintf("The text was read as %s, as the file says, but it looks like UTF-8; "+
			"if letters look wrong, state utf-8 (ReadOptions.Encoding, --encoding).", recorded.Name)}, nil
	}
	return nil, nil
}
