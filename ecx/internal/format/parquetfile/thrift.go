package parquetfile

import (
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// These are far beyond what a footer needs. The longest lists are of row groups and of columns.
const (
	deepestNesting = 32
	longestList    = 1 << 18
)

// decodeThrift decodes the footer or the page header at the start of data, and gives its length.
// The decoder takes memory for a list on the word of its length, so the data are skimmed first.
func decodeThrift(data []byte, into any) (size int, err error) {
	var protocol thrift.CompactProtocol
	if err := skimStruct(protocol.NewReaderFromBytes(data), 0); err != nil {
		return 0, err
	}

	r := protocol.NewReaderFromBytes(data)
	err = thrift.NewDecoder(r).Decode(into)
	return r.BytesRead(), err
}

// skim passes over a value, and so shows that all of it is there.
func skim(r thrift.Reader, kind thrift.Type, depth int) (err error) {
	if depth > deepestNesting {
		return errors.New("values are nested too deeply")
	}

	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = r.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = r.ReadInt64()
	case thrift.DOUBLE:
		_, err = r.ReadFloat64()
	case thrift.BINARY:
		_, err = r.ReadBytes()
	case thrift.LIST:
		err = skimList(r, depth)
	case thrift.STRUCT:
		err = skimStruct(r, depth)
	default:
		err = fmt.Errorf("a value has the unknown type %d", kind)
	}
	return err
}

func skimList(r thrift.Reader, depth int) error {
	list, err := r.ReadList()
	if err != nil {
		return err
	}
	if list.Size > longestList {
		return fmt.Errorf("a list claims %d items", list.Size)
	}

	for range list.Size {
		if err := skim(r, list.Type, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func skimStruct(r thrift.Reader, depth int) error {
	for {
		member, err := r.ReadField()
		if err != nil || member.Type == thrift.STOP {
			return err
		}

		// A boolean member has its value in its type.
		if member.Type == thrift.TRUE || member.Type == thrift.FALSE {
			continue
		}
		if err := skim(r, member.Type, depth+1); err != nil {
			return err
		}
	}
}
