package testkit

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

var cellTags = regexp.MustCompile(`^\[([a-z_,-]+)\]`)

// Notebook is the file of a GoNB notebook. A cell may start with its tags, as in [a,b]. One that then starts
// with # is Markdown.
func Notebook(cells ...string) string {
	quoted := func(value any) []byte { return Must(json.Marshal(value)) }

	var written []string
	for _, source := range cells {
		tags := []string{}
		if match := cellTags.FindStringSubmatch(source); match != nil {
			tags, source = strings.Split(match[1], ","), source[len(match[0]):]
		}

		kind := `"code","execution_count":null,"outputs":[]`
		if strings.HasPrefix(source, "#") {
			kind = `"markdown"`
		}
		written = append(written,
			fmt.Sprintf(`{"cell_type":%s,"metadata":{"tags":%s},"source":%s}`, kind, quoted(tags), quoted(source)))
	}
	return `{"cells":[` + strings.Join(written, ",") + `],"nbformat":4,"nbformat_minor":4,` +
		`"metadata":{"kernelspec":{"name":"gonb","language":"go","display_name":"Go"}}}`
}
