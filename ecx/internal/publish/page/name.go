package page

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// otherFormats are the extensions that would pass a report off as something it is not.
var otherFormats = strings.Fields(".pdf .ps .eps .doc .docx .rtf .odt .pages .ppt .pptx .odp .xls .xlsx .ods .epub " +
	".md .markdown .rmd .qmd .tex .txt .csv .tsv .json .xml .ipynb .png .jpg .jpeg .gif .tif .tiff .svg .zip .gz " +
	".lock")

// CheckName refuses to put a report, which is HTML, under the name of another format.
func CheckName(path string) error {
	extension := filepath.Ext(path)
	if !slices.Contains(otherFormats, strings.ToLower(strings.TrimSpace(extension))) {
		return nil
	}
	return fault.Options("a report is an HTML page, and cannot be written as %s; name it %s.html, and for a PDF "+
		"or for paper, open that in a browser and print it", path, strings.TrimSuffix(path, extension))
}
