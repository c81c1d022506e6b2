package parquet_test

import (
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// A layout is a synthetic file of one column, x, in one page. A test changes what it likes before taking its bytes.
type layout struct {
	footer format.FileMetaData
	header format.PageHeader
	body   []byte
}

func newLayout(physical format.Type, how format.Encoding, rows int32, body []byte) *layout {
	size := int32(len(body))
	chunk := format.ColumnMetaData{
		Type: physical, Encoding: []format.Encoding{how}, PathInSchema: []string{"x"},
		DataPageOffset: 4, TotalCompressedSize: 1 << 10,
	}

	return &layout{
		body: body,
		header: format.PageHeader{
			UncompressedPageSize: size, CompressedPageSize: size,
			DataPageHeader: thrift.New(format.DataPageHeader{
				NumValues: rows, Encoding: how, DefinitionLevelEncoding: format.RLE,
			}),
		},
		footer: format.FileMetaData{
			NumRows: int64(rows),
			Schema: []format.SchemaElement{
				{Name: "root", NumChildren: thrift.New[int32](1)},
				{Name: "x", Type: thrift.New(physical)},
			},
			RowGroups: []format.RowGroup{{NumRows: int64(rows), Columns: []format.ColumnChunk{{MetaData: chunk}}}},
		},
	}
}

func (l *layout) chunk() *format.ColumnChunk { return &l.footer.RowGroups[0].Columns[0] }

func (l *layout) claimRows(rows int64) { l.footer.NumRows, l.footer.RowGroups[0].NumRows = rows, rows }

func (l *layout) setBody(body ...byte) {
	l.body, l.header.CompressedPageSize, l.header.UncompressedPageSize = body, int32(len(body)), int32(len(body))
}

func (l *layout) allowNulls(levels format.Encoding) {
	l.footer.Schema[1].RepetitionType = thrift.New(format.Optional)
	l.header.DataPageHeader.V.DefinitionLevelEncoding = levels
}

func (l *layout) bytes() []byte {
	protocol := &thrift.CompactProtocol{}
	page := append(kit.Must(thrift.Marshal(protocol, &l.header)), l.body...)
	return enclose(page, kit.Must(thrift.Marshal(protocol, &l.footer)))
}

// enclose makes a file of its pages and its footer.
func enclose(pages, footer []byte) []byte {
	size := binary.LittleEndian.AppendUint32(nil, uint32(len(footer)))
	return slices.Concat([]byte("PAR1"), pages, footer, size, []byte("PAR1"))
}

// threeIntegers holds 1, 2 and 3.
func threeIntegers() *layout {
	return newLayout(format.Int32, format.Plain, 3, []byte{1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0})
}
