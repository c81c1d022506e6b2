package parquetfile

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// A page is the header of a run of values, and the place of its body.
type page struct {
	header format.PageHeader
	codec  format.CompressionCodec
	offset int64
}

// rows is the number of rows in a page of a flat column. A dictionary has none.
func (p *page) rows() int {
	switch p.header.Type {
	case format.DataPage:
		return int(p.header.DataPageHeader.V.NumValues)
	case format.DataPageV2:
		return int(p.header.DataPageHeaderV2.V.NumValues)
	}
	return 0
}

// checkPages shows, from the headers alone, that a field has the rows
// that the footer claims, and that it unpacks to no more than the limit.
func (f *file) checkPages(field field) error {
	for g := range f.footer.RowGroups {
		err := f.eachPage(field, &f.footer.RowGroups[g], func(p *page) error {
			// Headers count too, or a file could make endless work of empty pages.
			const leastCost = 64
			return f.pageBytes.spend(int64(max(p.header.UncompressedPageSize, p.header.CompressedPageSize, leastCost)))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// eachPage visits the pages that hold a field's part of a row group.
func (f *file) eachPage(field field, group *format.RowGroup, visit func(*page) error) error {
	chunk := &group.Columns[field.chunk]
	if chunk.FilePath != "" {
		return refusal{errors.New("the values are kept in another file; export the table as one file")}
	}
	about := &chunk.MetaData
	if about.Type != field.element.Type.V || !slices.Equal(about.PathInSchema, []string{field.element.Name}) {
		return errors.New("a row group disagrees with the schema")
	}

	offset := about.DataPageOffset
	if about.DictionaryPageOffset >= markSize && (about.DictionaryPageOffset < offset || offset == 0) {
		offset = about.DictionaryPageOffset
	}
	end := offset + about.TotalCompressedSize

	for rowsLeft := group.NumRows; rowsLeft > 0; {
		if offset < markSize || offset >= end {
			return errors.New("the pages have fewer rows than the footer claims")
		}
		p, err := f.pageAt(offset, about.Codec)
		if err != nil {
			return err
		}

		if p.rows() < 0 || int64(p.rows()) > rowsLeft {
			return errors.New("the pages have more rows than the footer claims")
		}
		if err := visit(p); err != nil {
			return err
		}
		rowsLeft -= int64(p.rows())
		offset = p.offset + int64(p.header.CompressedPageSize)
	}
	return nil
}

// pageAt reads the header of a page. Nothing states its length, so ever longer stretches are tried.
func (f *file) pageAt(offset int64, codec format.CompressionCodec) (*page, error) {
	const shortest, longest = 256, 16 << 20

	left := f.data.Size() - offset
	for stretch := int64(shortest); ; stretch *= 16 {
		encoded, err := readBytes(f.data, offset, min(stretch, left))
		if err != nil {
			return nil, err
		}

		p := &page{codec: codec}
		size, err := decodeThrift(encoded, &p.header)
		if err != nil && stretch < min(left, longest) {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("a page's header cannot be read: %w", err)
		}

		p.offset = offset + int64(size)
		packed := int64(p.header.CompressedPageSize)
		if packed < 0 || packed > f.data.Size()-p.offset || p.header.UncompressedPageSize < 0 {
			return nil, errors.New("a page claims more bytes than there are")
		}
		return p, nil
	}
}

// body reads a page as it is stored.
func (f *file) body(p *page) ([]byte, error) {
	body, err := readBytes(f.data, p.offset, int64(p.header.CompressedPageSize))
	if err == nil && p.header.CRC != 0 && uint32(p.header.CRC) != crc32.ChecksumIEEE(body) {
		err = errors.New("a page fails its checksum")
	}
	return body, err
}
