package site

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
)

// embedImages puts a cell's images into the page. One that cannot be had is named in its place.
func (c *chapter) embedImages(n *html.Node, cell *notebook.Cell, warn warnf) {
	for _, image := range find(n, "img") {
		source := attribute(image, "src")
		if strings.HasPrefix(source, "data:") {
			continue
		}

		embedded, err := c.imageAt(source, cell)
		if err != nil {
			warn("the image %s is left out: %v", source, err)
			name := strings.TrimSpace(attribute(image, "alt") + " (" + source + ")")
			replace(image, withText(element("span", "class", "skipped"), "Missing image: "+name))
			continue
		}
		setAttribute(image, "src", embedded)
	}
}

// scrollFigures gives each figure's image a frame, in which it scrolls on a screen too narrow for its text.
func (c *chapter) scrollFigures() {
	for _, image := range find(c.root, "img") {
		if image.Parent.Data == "figure" {
			wrap(image, element("div", "class", "ecx-scroll"))
		}
	}
}

func (c *chapter) imageAt(source string, cell *notebook.Cell) (string, error) {
	if name, isAttached := strings.CutPrefix(source, "attachment:"); isAttached {
		return attachment(cell, name)
	}
	address, err := url.Parse(source)
	if err != nil || address.Scheme != "" || address.Host != "" {
		return "", errors.New("a page loads nothing from a network; save it beside the notebook")
	}

	path := c.fileAt(address)
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", errors.New("there is no such file; give its path from the notebook's folder")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}

	mime := http.DetectContentType(data)
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		mime = svgType
	}
	if !slices.Contains(imageTypes, mime) {
		return "", errors.New("it is not PNG, JPEG, GIF, WebP or SVG; save it as one of those")
	}
	return "data:" + mime + ";base64," + base64.StdEncoding.EncodeToString(data), nil
}

// fileAt is the path of the file that an address in the chapter names.
func (c *chapter) fileAt(address *url.URL) string {
	if path := filepath.FromSlash(address.Path); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(c.path), filepath.FromSlash(address.Path))
}

func attachment(cell *notebook.Cell, name string) (string, error) {
	var attachments map[string]map[string]notebook.Lines
	_ = json.Unmarshal(cell.Attachments, &attachments)

	forms := attachments[name]
	if plain, err := url.PathUnescape(name); err == nil && forms == nil {
		forms = attachments[plain]
	}
	for _, mime := range imageTypes {
		if forms[mime] != "" {
			return imageAddress(mime, forms[mime]), nil
		}
	}
	return "", fmt.Errorf("the cell has no image attached as %s; paste it into the cell again", name)
}
