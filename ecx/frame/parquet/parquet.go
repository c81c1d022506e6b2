// Package parquet adds Parquet to the formats that package frame reads. It is a
// package of its own so that a program or a notebook cell that reads no Parquet does not link it.
//
// Importing it is enough, as with image/png:
//
//	import _ "github.com/ecxstats/go-ecx/ecx/frame/parquet"
//
// [frame.ReadFile] and [frame.ReadOptions] then take Parquet files and streams, gzipped or not.
//
// Numbers of every width and decimals become numeric columns, and whole numbers past 2^53 keep
// their digits. Dates, times and timestamps are as from any other format. Strings, enums, UUIDs
// and JSON become text, as do booleans: TRUE and FALSE. Lists, maps, structures and binary data
// are left out, with a note that names them. An encrypted file is refused.
package parquet

import (
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/format"
	"github.com/ecxstats/go-ecx/ecx/internal/format/parquetfile"
)

func init() { format.Parquet = parquetfile.Read }

// ReadFile is [frame.ReadFile]. In a notebook, a plain import of this package
// and a call of ReadFile link the reader into only those cells that make the call.
func ReadFile(path string) (*frame.Frame, error) { return frame.ReadFile(path) }
