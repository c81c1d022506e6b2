// Package spss adds SPSS data sets to the formats that package frame reads. It is a
// package of its own so that a program or a notebook cell that reads none does not link it.
//
// Importing it is enough, as with image/png:
//
//	import _ "github.com/ecxstats/go-ecx/ecx/frame/spss"
//
// [frame.ReadFile] and [frame.ReadOptions] then take sav and zsav files.
//
// Variable and value labels are kept, and dates and times are as from any other format. User-missing
// values are read as missing, with a note. A case weight is noted, and is not applied.
package spss

import (
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/format"
	"github.com/ecxstats/go-ecx/ecx/internal/format/sav"
)

func init() { format.SPSS = sav.Read }

// ReadFile is [frame.ReadFile]. In a notebook, a plain import of this package
// and a call of ReadFile link the reader into only those cells that make the call.
func ReadFile(path string) (*frame.Frame, error) { return frame.ReadFile(path) }
