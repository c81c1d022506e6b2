// Package rdata adds R's data frames to the formats that package frame reads. It is a
// package of its own so that a program or a notebook cell that reads none does not link it.
//
// Importing it is enough, as with image/png:
//
//	import _ "github.com/ecxstats/go-ecx/ecx/frame/rdata"
//
// [frame.ReadFile] and [frame.ReadOptions] then take what saveRDS and save write (rds, RData and rda),
// and unpack xz. ReadOptions.Sheet chooses among the data frames of a workspace.
//
// A factor holds its levels, as numbers if they are numbers, and never its codes. Logicals are the text TRUE and FALSE.
// Dates and times are as R prints them, and a difftime is a number in its own unit. Labels and missing values are read
// as package haven keeps them. A matrix becomes several columns, and a list is left out, each with a note.
package rdata

import (
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/format"
	"github.com/ecxstats/go-ecx/ecx/internal/format/rfile"
	"github.com/ecxstats/go-ecx/ecx/internal/format/xzfile"
)

func init() {
	format.RObject, format.RWorkspace, format.XZ = rfile.ReadObject, rfile.ReadWorkspace, xzfile.NewReader
}

// ReadFile is [frame.ReadFile]. In a notebook, a plain import of this package
// and a call of ReadFile link the reader into only those cells that make the call.
func ReadFile(path string) (*frame.Frame, error) { return frame.ReadFile(path) }
