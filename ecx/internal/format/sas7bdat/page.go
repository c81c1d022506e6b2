package sas7bdat

import "io"

// The bits of a page's type. A page with none of them holds only subheaders.
const (
	hasDeletedRows = 0x0080
	dataPage       = 0x0100
	// A mixed page has subheaders and then rows.
	mixedPage = 0x0200
	// An amendment page has texts that were added after the rows were written.
	amendmentPage = 0x0400
	// An index page lists where the rows of a compressed file are, and is not needed.
	indexPage = 0x8000
)

// A storage says how a subheader is kept.
type storage byte

// When a row of a compressed file grows too long for its page, SAS moves it and leaves its new address behind.
const (
	plain           storage = 0
	unused          storage = 1
	movedPlain      storage = 2
	forwarded       storage = 3
	compressed      storage = 4
	deleted         storage = 5
	movedCompressed storage = 6
	freedPlain      storage = 9
	freedCompressed storage = 13
)

// A subheader is a part of a page that the list at its start points to.
type subheader struct {
	storage storage
	// mayBeRow is false for some kinds that only ever describe the data set.
	mayBeRow bool
	data     []byte
	// movedTo is set in place of data if the storage is forwarded.
	movedTo address
}

// An address is a page and a subheader on it, both counted from 1.
type address struct{ page, subheader int }

// A page is one page of the file. Its memory is used again for the next.
type page struct {
	layout
	number, kind int
	data         []byte
	subheaders   []subheader

	// rowCount counts the rows that follow the list of subheaders, with the deleted ones.
	rowCount int
	// listEnd and subheadersStart bound the room for those rows, of which free bytes are not in use.
	listEnd, subheadersStart, free int
}

// readPage fills p with a page, counted from 1.
func (f *File) readPage(p *page, number int) error {
	if p.data == nil {
		p.data = make([]byte, f.pageSize)
	}
	if _, err := io.ReadFull(io.NewSectionReader(f.in, f.pageStart(number), int64(f.pageSize)), p.data); err != nil {
		return err
	}

	counts := p.data[4*f.wordSize:]
	*p = page{
		layout: f.layout, number: number, kind: f.short(counts), data: p.data, subheaders: p.subheaders[:0],
		free: f.word(p.data, 3), subheadersStart: len(p.data),
	}
	if p.kind&indexPage != 0 {
		return nil
	}

	blockCount, subheaderCount := f.short(counts[2:]), f.short(counts[4:])
	if p.kind&(dataPage|mixedPage) != 0 {
		p.rowCount = blockCount - subheaderCount
	}

	listStart := 4*f.wordSize + 8
	p.listEnd = listStart + subheaderCount*3*f.wordSize
	if p.listEnd > len(p.data) || p.rowCount < 0 {
		return damaged("page %d states %d subheaders and %d rows", number, subheaderCount, p.rowCount)
	}
	return p.readSubheaders(p.data[listStart:p.listEnd])
}

// readSubheaders follows the list, in which each entry has three words: an offset, a length, and flags.
func (p *page) readSubheaders(list []byte) error {
	room := len(p.data) - p.listEnd
	for ; len(list) > 0; list = list[3*p.wordSize:] {
		offset, length, flags := p.word(list, 0), p.word(list, 1), list[2*p.wordSize:]
		s := subheader{storage: storage(flags[0]), mayBeRow: flags[1] == 1}

		switch {
		case s.storage == forwarded:
			s.movedTo = address{page: offset, subheader: length}
		case s.storage == unused || length == 0:
			s.storage = unused
		case offset < p.listEnd || length > len(p.data)-offset || length > room:
			return damaged("subheader %d does not fit on page %d", len(p.subheaders)+1, p.number)
		default:
			s.data = p.data[offset : offset+length]
			p.subheadersStart = min(p.subheadersStart, offset)
			room -= length
		}
		p.subheaders = append(p.subheaders, s)
	}
	return nil
}

// alignedStart is where SAS starts the rows: at the next multiple of eight bytes.
func (p *page) alignedStart() int { return (p.listEnd + 7) / 8 * 8 }

// rowsFit reports whether the rows, and any flags for the deleted ones, lie before the subheaders.
func (p *page) rowsFit(start, rowLength int) bool {
	end := int64(start) + int64(p.rowCount)*int64(rowLength)
	if p.kind&hasDeletedRows != 0 {
		end += int64(p.alignedStart()-start) + int64(p.free) + int64(p.rowCount+7)/8
	}
	return end <= int64(p.subheadersStart)
}

// deletedFlags has a bit for each row, from the highest bit of the first byte. It follows the free bytes.
func (p *page) deletedFlags(rowLength int) []byte {
	if p.kind&hasDeletedRows == 0 || p.rowCount == 0 {
		return nil
	}
	return p.data[p.alignedStart()+p.rowCount*rowLength+p.free:][:(p.rowCount+7)/8]
}

// isDeleted looks up a row, counted from 0, in the result of deletedFlags.
func isDeleted(flags []byte, row int) bool {
	return flags != nil && flags[row/8]&(0x80>>(row%8)) != 0
}

// liveRows counts the rows after the list of subheaders that are not deleted.
func (p *page) liveRows(rowLength int) int {
	flags, count := p.deletedFlags(rowLength), 0
	for row := range p.rowCount {
		if !isDeleted(flags, row) {
			count++
		}
	}
	return count
}
