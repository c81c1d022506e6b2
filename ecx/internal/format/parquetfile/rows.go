package parquetfile

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/bitpacked"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

// eachValue calls missing or present for each row of a field, in order.
func (f *file) eachValue(field field, missing func(), present func(value) error) error {
	for g := range f.footer.RowGroups {
		// Each row group has its own dictionary.
		chunk := &chunkReader{file: f, element: field.element, missing: missing, present: present}
		if err := f.eachPage(field, &f.footer.RowGroups[g], chunk.readPage); err != nil {
			return err
		}
	}
	return nil
}

// A chunkReader turns the pages of one field in one row group into rows.
type chunkReader struct {
	file       *file
	element    *format.SchemaElement
	dictionary values

	missing func()
	present func(value) error
}

// A dataPage is an unpacked page of either version.
type dataPage struct {
	// defined has a flag for each row, which is 0 for a null. It is nil if the column can have no nulls.
	defined  []byte
	encoding format.Encoding
	encoded  []byte
}

func (c *chunkReader) readPage(p *page) error {
	body, err := c.file.body(p)
	if err != nil {
		return err
	}

	var data dataPage
	switch p.header.Type {
	case format.DictionaryPage:
		return c.readDictionary(p, body)
	case format.DataPage:
		data, err = c.unpackVersion1(p, body)
	case format.DataPageV2:
		data, err = c.unpackVersion2(p, body)
	}
	if err != nil || p.rows() == 0 {
		return err
	}
	return c.giveRows(data, p.rows())
}

func (c *chunkReader) readDictionary(p *page, body []byte) error {
	header := p.header.DictionaryPageHeader.V
	if header.NumValues < 0 || (header.Encoding != format.Plain && header.Encoding != plainDictionary) {
		return errors.New("a dictionary has an impossible header")
	}

	encoded, err := unpack(p.codec, body, int(p.header.UncompressedPageSize))
	if err != nil {
		return err
	}
	c.dictionary, err = c.decode(format.Plain, encoded, int(header.NumValues))
	return err
}

func (c *chunkReader) isOptional() bool { return c.element.RepetitionType.V == format.Optional }

// unpackVersion1 unpacks a page whose nulls and values are compressed together.
func (c *chunkReader) unpackVersion1(p *page, body []byte) (dataPage, error) {
	header := p.header.DataPageHeader.V
	body, err := unpack(p.codec, body, int(p.header.UncompressedPageSize))
	data := dataPage{encoding: header.Encoding, encoded: body}
	if err != nil || !c.isOptional() {
		return data, err
	}

	var levels []byte
	switch header.DefinitionLevelEncoding {
	case format.RLE:
		if levels, data.encoded, err = cutCounted(body); err == nil {
			data.defined, err = decodeFlags(levels, p.rows())
		}
	case format.BitPacked:
		if levels, data.encoded, err = cut(body, (p.rows()+7)/8); err == nil {
			data.defined, err = (&bitpacked.Encoding{BitWidth: 1}).DecodeLevels(nil, levels)
			data.defined = data.defined[:p.rows()]
		}
	default:
		err = fmt.Errorf("nulls have the encoding %s", header.DefinitionLevelEncoding)
	}
	return data, err
}

// unpackVersion2 unpacks a page whose nulls come first, and are not compressed.
func (c *chunkReader) unpackVersion2(p *page, body []byte) (dataPage, error) {
	header := p.header.DataPageHeaderV2.V
	data := dataPage{encoding: header.Encoding}

	_, rest, err := cut(body, int(header.RepetitionLevelsByteLength))
	if err != nil {
		return data, err
	}
	levels, packed, err := cut(rest, int(header.DefinitionLevelsByteLength))
	if err != nil {
		return data, err
	}

	if c.isOptional() {
		if data.defined, err = decodeFlags(levels, p.rows()); err != nil {
			return data, err
		}
	}
	if bytes.Count(data.defined, []byte{0}) != int(header.NumNulls) {
		return data, errors.New("a page disagrees with its count of nulls")
	}

	codec := p.codec
	if header.IsCompressed.Valid && !header.IsCompressed.V {
		codec = format.Uncompressed
	}
	data.encoded, err = unpack(codec, packed, int(p.header.UncompressedPageSize)-(len(body)-len(packed)))
	return data, err
}

// decodeFlags decodes runs of booleans. Any flag but 0 is true.
func decodeFlags(encoded []byte, count int) ([]byte, error) {
	runs, err := checkRuns(encoded, 1, count)
	if err != nil {
		return nil, err
	}
	flags, err := (&rle.Encoding{BitWidth: 1}).DecodeLevels(make([]byte, 0, count), runs)
	if err != nil {
		return nil, err
	}
	return flags[:count], nil
}

// giveRows puts a page's values in their places among its nulls.
func (c *chunkReader) giveRows(data dataPage, rows int) error {
	stored, err := c.decode(data.encoding, data.encoded, rows-bytes.Count(data.defined, []byte{0}))
	if err != nil {
		return err
	}

	next := 0
	for row := range rows {
		if data.defined != nil && data.defined[row] == 0 {
			c.missing()
			continue
		}

		v := stored.at(next)
		next++
		if err := c.file.textBytes.spend(int64(len(v.bytes))); err != nil {
			return err
		}
		if err := c.present(v); err != nil {
			return err
		}
	}
	return nil
}
