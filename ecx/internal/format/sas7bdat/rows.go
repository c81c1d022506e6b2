package sas7bdat

import "bytes"

// scanPages adds each page's subheaders to a description, and then visits the page with those that are rows.
func (f *File) scanPages(d *description, visit func(p *page, rows []subheader) error) error {
	var p page
	var rows []subheader

	for number := 1; number <= f.pageCount; number++ {
		if err := f.readPage(&p, number); err != nil {
			return err
		}

		rows = rows[:0]
		for _, s := range p.subheaders {
			isRow, err := d.sort(&p, s)
			if err != nil {
				return err
			}
			if isRow {
				rows = append(rows, s)
			}
		}

		if p.rowCount > 0 && (!d.hasRowSize || !p.rowsFit(p.listEnd, d.rowLength)) {
			return damaged("%d rows do not fit on page %d", p.rowCount, number)
		}
		if err := visit(&p, rows); err != nil {
			return err
		}
	}
	return nil
}

// sort tells a row from the other subheaders, which it takes in or passes over.
func (d *description) sort(p *page, s subheader) (isRow bool, err error) {
	switch s.storage {
	case compressed, forwarded:
		return true, nil
	case unused, deleted, freedPlain, freedCompressed, movedPlain, movedCompressed:
		// A moved row is read in the place that forwards to it.
		return false, nil
	case plain:
		// A row that compression would not shorten is stored as it is, and may start like a signature by chance.
		afterDescription := d.isComplete() && p.kind&amendmentPage == 0
		if s.mayBeRow && len(s.data) == d.rowLength && (afterDescription || d.signatureOf(s.data) == notASignature) {
			return true, nil
		}
		return false, d.add(s.data)
	}

	if !d.hasRowSize {
		return false, errEncrypted
	}
	return false, unsupported("a row stored in an unknown way (%d) on page %d", s.storage, p.number)
}

// Scan visits the rows that are not deleted, in order. A row is valid only during its visit.
func (f *File) Scan(visit func(row []byte) error) error {
	s := scanner{file: f, visit: visit, expanded: make([]byte, f.RowLength), followed: map[address]bool{}}
	d := &description{layout: f.layout}

	err := f.scanPages(d, func(p *page, rows []subheader) error {
		if len(rows)+p.rowCount > 0 && d.rowLength != f.RowLength {
			return damaged("page %d has rows of another length", p.number)
		}

		for _, row := range rows {
			if err := s.visitSubheader(row); err != nil {
				return err
			}
		}
		return s.visitPlainRows(p)
	})

	if err == nil && s.numbers.looksRandom() {
		return errEncrypted
	}
	return err
}

// A scanner is the state of a scan.
type scanner struct {
	file    *File
	visit   func(row []byte) error
	visited int
	// expanded holds the last row that was compressed.
	expanded []byte
	// elsewhere is the page of the last row that was moved.
	elsewhere page
	followed  map[address]bool
	// numbers has the sizes of the numbers in the first rows.
	numbers magnitudes
}

func (s *scanner) visitRow(row []byte) error {
	const sampled = 100
	if s.visited < sampled {
		s.numbers.addRow(s.file, row)
	}

	s.visited++
	return s.visit(row)
}

// visitSubheader visits a row of a compressed file.
func (s *scanner) visitSubheader(row subheader) (err error) {
	if row.storage == forwarded {
		if row, err = s.follow(row.movedTo); err != nil {
			return err
		}
	}

	isPlain := row.storage == plain || row.storage == movedPlain
	switch {
	case isPlain && len(row.data) == s.file.RowLength:
		return s.visitRow(row.data)
	case !isPlain && s.file.expand != nil && s.file.expand(s.expanded, row.data):
		return s.visitRow(s.expanded)
	}
	return damaged("row %d does not expand to its %d bytes, as may also happen if it is encrypted",
		s.visited+1, s.file.RowLength)
}

// follow finds a row that was moved.
func (s *scanner) follow(to address) (subheader, error) {
	lost := unsupported("a moved row (%d) with an unknown kind of address", s.visited+1)
	if to.page < 1 || to.page > s.file.pageCount || s.followed[to] {
		return subheader{}, lost
	}
	s.followed[to] = true

	if s.elsewhere.number != to.page {
		if err := s.file.readPage(&s.elsewhere, to.page); err != nil {
			return subheader{}, err
		}
	}
	if to.subheader < 1 || to.subheader > len(s.elsewhere.subheaders) {
		return subheader{}, lost
	}

	row := s.elsewhere.subheaders[to.subheader-1]
	if row.storage != movedPlain && row.storage != movedCompressed {
		return subheader{}, lost
	}
	return row, nil
}

// visitPlainRows visits the rows that follow a page's list of subheaders.
func (s *scanner) visitPlainRows(p *page) error {
	if p.rowCount == 0 {
		return nil
	}

	length := s.file.RowLength
	rows, flags := p.data[s.file.rowsStart(p):], p.deletedFlags(length)
	for i := range p.rowCount {
		if isDeleted(flags, i) {
			continue
		}
		if err := s.visitRow(rows[i*length : (i+1)*length]); err != nil {
			return err
		}
	}
	return nil
}

// rowsStart is where a page's rows start. SAS leaves a gap of four bytes if that aligns them, and counts
// it as in use. Other writers, such as Stat/Transfer, count no gap, and some of them leave one even so.
func (f *File) rowsStart(p *page) int {
	aligned := p.alignedStart()
	countsGap := p.free <= p.subheadersStart-aligned-p.rowCount*f.RowLength
	switch {
	case aligned == p.listEnd, !p.rowsFit(aligned, f.RowLength):
		return p.listEnd
	case countsGap:
		return aligned
	}

	// Read four bytes out of place, most numbers are absurd. Failing that, a gap is blank.
	var withGap, without magnitudes
	for i := range p.rowCount {
		withGap.addRow(f, p.data[aligned+i*f.RowLength:])
		without.addRow(f, p.data[p.listEnd+i*f.RowLength:])
	}
	isBlank := len(bytes.Trim(p.data[p.listEnd:aligned], " \x00")) == 0
	if withGap.absurd() < without.absurd() || (withGap.absurd() == without.absurd() && isBlank) {
		return aligned
	}
	return p.listEnd
}
