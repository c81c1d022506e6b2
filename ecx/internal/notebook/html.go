package notebook

import (
	"encoding/base64"
	"fmt"
	"html"
	"html/template"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/page"
)

// HTML is the notebook as one page, with its figures inside it.
func (n *Notebook) HTML(title string) ([]byte, error) {
	var b strings.Builder
	for _, c := range n.Cells {
		if c.Type == "markdown" {
			if err := renderMarkdown(&b, string(c.Source)); err != nil {
				return nil, err
			}
			continue
		}
		fmt.Fprintf(&b, "<pre class=\"code\">%s</pre>\n", html.EscapeString(string(c.Source)))
		for _, o := range c.Outputs {
			if err := o.writeHTML(&b); err != nil {
				return nil, err
			}
		}
	}
	return page.Wrap(title, template.HTML(b.String()))
}

func (o *Output) writeHTML(b *strings.Builder) error {
	text := html.EscapeString(string(o.Text + o.Data["text/plain"]))
	switch {
	case o.Data["image/png"] != "":
		fmt.Fprintf(b, "<img alt=\"%s\" src=\"data:image/png;base64,%s\">\n",
			text, html.EscapeString(string(o.Data["image/png"])))
	case o.Data["image/svg+xml"] != "":
		fmt.Fprintf(b, "<img alt=\"%s\" src=\"data:image/svg+xml;base64,%s\">\n",
			text, base64.StdEncoding.EncodeToString([]byte(o.Data["image/svg+xml"])))
	case o.Data["text/html"] != "":
		fmt.Fprintf(b, "<div>%s</div>\n", o.Data["text/html"]) // the cell's own program made it
	case o.Data["text/markdown"] != "":
		return renderMarkdown(b, string(o.Data["text/markdown"]))
	default:
		fmt.Fprintf(b, "<pre class=\"%s\">%s</pre>\n", html.EscapeString(o.Name), text)
	}
	return nil
}
