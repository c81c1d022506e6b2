// Package page wraps HTML in the self-contained page that reports and notebooks share.
package page

import (
	"bytes"
	_ "embed"
	"html/template"
	"strings"
)

//go:embed style.css
var style string

// The policy forbids scripts and every request, so a page cannot depend on a network.
var layout = template.Must(template.New("page").Parse(`<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; ` +
	`font-src data:; form-action 'none'; base-uri 'none'">
<title>{{.Title}}</title>
<style>{{.Style}}</style>
</head>
<body>
<main>
{{.Body}}
</main>
</body>
</html>
`))

// Wrap makes a page of body, in which users' text must already be escaped. Any styles follow the shared one.
func Wrap(title string, body template.HTML, styles ...string) ([]byte, error) {
	var b bytes.Buffer
	err := layout.Execute(&b, struct {
		Title string
		Style template.CSS
		Body  template.HTML
	}{title, template.CSS(style + strings.Join(styles, "")), body})
	return b.Bytes(), err
}
