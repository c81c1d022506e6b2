package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/format"
)

// A file starts with a mark, and ends with the footer, the footer's length and the mark again.
const (
	plainMark     = "PAR1"
	encryptedMark = "PARE"
	markSize      = 4
	tailSize      = 8
)

// largestFooter is in bytes. It is enough for a million column chunks.
const largestFooter = 256 << 20

var errEncrypted = refusal{errors.New(
	"this is an encrypted Parquet file, which is not read; open it with its keys, and export it without encryption")}

// readFooter gives the file's description of itself, and the part of the file before that.
func readFooter(whole *io.SectionReader) (*format.FileMetaData, *io.SectionReader, error) {
	tail, err := readBytes(whole, whole.Size()-tailSize, tailSize)
	if err != nil {
		return nil, nil, err
	}
	switch string(tail[tailSize-markSize:]) {
	case plainMark:
	case encryptedMark:
		return nil, nil, errEncrypted
	default:
		return nil, nil, errors.New("its footer is missing")
	}

	size := int64(binary.LittleEndian.Uint32(tail))
	start := whole.Size() - tailSize - size
	if start < markSize || size > largestFooter {
		return nil, nil, fmt.Errorf("its footer claims %d bytes", size)
	}
	encoded, err := readBytes(whole, start, size)
	if err != nil {
		return nil, nil, err
	}

	footer := &format.FileMetaData{}
	if _, err := decodeThrift(encoded, footer); err != nil {
		return nil, nil, fmt.Errorf("in its footer, %w", err)
	}
	// A file may leave its footer readable, and encrypt its columns.
	if footer.EncryptionAlgorithm.Value != nil {
		return nil, nil, errEncrypted
	}
	return footer, io.NewSectionReader(whole, 0, start), nil
}

// readBytes reads a stretch of a file, and takes no memory for one that is not all there.
func readBytes(r *io.SectionReader, offset, size int64) ([]byte, error) {
	if offset < 0 || size < 0 || size > r.Size()-offset {
		return nil, io.ErrUnexpectedEOF
	}

	data := make([]byte, size)
	_, err := io.ReadFull(io.NewSectionReader(r, offset, size), data)
	return data, err
}

// A field is one of the table's columns, as its user sees them.
type field struct {
	element *format.SchemaElement
	// isNested says that a row holds a list, a map or a structure.
	isNested bool
	// chunk is the place of a flat field among the column chunks of each row group.
	chunk int
}

// topFields lists the children of the schema's root. The schema is a tree, written
// depth first, and each row group has a column chunk for each of its leaves.
func topFields(footer *format.FileMetaData) ([]field, error) {
	errSchema := errors.New("its schema is not a tree")
	if len(footer.Schema) == 0 {
		return nil, errSchema
	}

	var fields []field
	leaves, descendantsLeft := 0, int64(0)
	for i := 1; i < len(footer.Schema); i++ {
		element := &footer.Schema[i]
		children := int64(element.NumChildren.V)
		if children < 0 {
			return nil, errSchema
		}

		isLeaf := children == 0 && element.Type.Valid
		if descendantsLeft > 0 {
			descendantsLeft--
		} else {
			isNested := !isLeaf || element.RepetitionType.V == format.Repeated
			fields = append(fields, field{element: element, isNested: isNested, chunk: leaves})
		}
		descendantsLeft += children
		if isLeaf {
			leaves++
		}
	}
	if descendantsLeft > 0 || len(fields) != int(footer.Schema[0].NumChildren.V) {
		return nil, errSchema
	}

	for _, group := range footer.RowGroups {
		if len(group.Columns) != leaves {
			return nil, fmt.Errorf("a row group has %d of its %d columns", len(group.Columns), leaves)
		}
	}
	return fields, nil
}
