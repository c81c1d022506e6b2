// Package xlsx reads the cells of an Excel workbook as they are stored, with what
// a reader of data needs besides: which are dates or percents, which formulas were
// never calculated, and what is merged or hidden. Any damage is an error.
//
// The format is SpreadsheetML, of ECMA-376: a zip archive of XML parts.
package xlsx

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// A Book is an open workbook.
type Book struct {
	Tabs []Tab
	// From1904 says that dates count from 1904, as in old workbooks from the Mac.
	From1904 bool

	// parts holds the archive's files under their names in lower case.
	parts map[string]*zip.File
	limit int64
	// recalculates says that the writer left the formulas for Excel to work out.
	recalculates bool
	// strings holds the texts that cells share, and styles what each style shows a number as.
	strings textList
	styles  []Kind
}

// A Tab is a sheet that has not been read.
type Tab struct {
	Name   string
	Hidden bool
	part   string
}

// Open reads all but the sheets of a workbook that unpacks to at most limit bytes.
func Open(file io.ReaderAt, size, limit int64) (*Book, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, fmt.Errorf("cannot open this as an xlsx workbook, as it is cut off or damaged (%w); "+
			"copy it again, or export the sheet as CSV", err)
	}

	// Package zip refuses a part that unpacks to more than it claims.
	b := &Book{parts: map[string]*zip.File{}, limit: limit}
	room := uint64(limit)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return nil, b.errTooLarge()
		}
		room -= part.UncompressedSize64
		b.parts[partKey(part.Name)] = part
	}

	top, err := b.readLinks("")
	if err != nil {
		return nil, err
	}
	main := cmp.Or(top.byType["officeDocument"], "xl/workbook.xml")
	if b.parts[main] == nil || path.Ext(main) == ".bin" {
		return nil, errors.New("this is not an xlsx workbook; unpack a zip archive first, " +
			"and save any other spreadsheet (ods, xlsb) as xlsx or CSV")
	}

	links, err := b.readLinks(main)
	if err != nil {
		return nil, err
	}
	if err := b.readTabs(main, links); err != nil {
		return nil, err
	}
	if err := b.readStyles(cmp.Or(links.byType["styles"], "xl/styles.xml")); err != nil {
		return nil, err
	}
	if err := b.readStrings(cmp.Or(links.byType["sharedStrings"], "xl/sharedstrings.xml")); err != nil {
		return nil, err
	}
	return b, nil
}

func (b *Book) errTooLarge() error {
	return fmt.Errorf("the xlsx workbook is larger than the limit of %d MiB unpacked; export the sheet as CSV",
		b.limit>>20)
}

// partKey is the name of a part, whatever its case and slashes.
func partKey(name string) string {
	return strings.TrimPrefix(path.Clean(strings.ToLower(strings.ReplaceAll(name, `\`, "/"))), "/")
}

// links are the parts that one part refers to.
type links struct{ byID, byType map[string]string }

// readLinks reads the relationships of a part or, for "", of the archive.
func (b *Book) readLinks(from string) (links, error) {
	folder, name := path.Split(from)
	l := links{byID: map[string]string{}, byType: map[string]string{}}

	return l, b.walkIfPresent(folder+"_rels/"+name+".rels", func(e *element) error {
		if e.ended || e.name != "Relationship" {
			return nil
		}

		target := e.attribute("Target")
		if !strings.HasPrefix(target, "/") {
			target = folder + target
		}
		l.byID[e.attribute("Id")] = partKey(target)
		l.byType[path.Base(e.attribute("Type"))] = partKey(target)
		return nil
	})
}

// readTabs reads the list of sheets, and the settings that change what their cells mean.
func (b *Book) readTabs(main string, l links) error {
	return b.walk(main, func(e *element) error {
		switch {
		case e.ended:
		case e.is("workbook", "workbookPr"):
			// An extension has an element of the same name, with other attributes.
			b.From1904 = b.From1904 || e.flag("date1904")
		case e.is("workbook", "calcPr"):
			b.recalculates = e.flag("fullCalcOnLoad")
		case e.is("sheets", "sheet"):
			state := e.attribute("state")
			b.Tabs = append(b.Tabs, Tab{
				Name: e.attribute("name"), Hidden: state == "hidden" || state == "veryHidden",
				part: l.byID[e.attribute("id")],
			})
		}
		return nil
	})
}
