package site

import (
	"bytes"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Earlier releases sealed nothing. They wrote the notebooks, the copies and then the pages, all within a moment,
// so their files are told by the form of a page and by when each was last changed.

const moment = time.Second

// isOurs reports whether a page was written by this package, whatever has been done to it since.
func isOurs(page []byte) bool { return bytes.Contains(page, []byte(`id="to-repeat"`)) }

func isUnsealedPage(page []byte) bool {
	return isOurs(page) && !hasSeal(page) && bytes.HasPrefix(page, []byte("<!DOCTYPE html>\n")) &&
		bytes.HasSuffix(page, []byte("</main>\n</body>\n</html>\n"))
}

func changedAt(path string) time.Time {
	info, err := os.Stat(path)
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

// isEarlierPage reports whether a page is an earlier release's, and no later than the notebooks beside it.
func isEarlierPage(path string, page []byte) bool {
	return isUnsealedPage(page) && slices.ContainsFunc(filesIn(filepath.Dir(path), ".ipynb"), func(other string) bool {
		return changedAt(path).Before(changedAt(other).Add(moment))
	})
}

// isEarlierNotebook reports whether a notebook is the executed copy that an earlier release wrote before its page.
func isEarlierNotebook(path string) bool {
	pagePath := strings.TrimSuffix(path, ".ipynb") + ".html"
	page, err := os.ReadFile(pagePath)
	return err == nil && isUnsealedPage(page) && !mayHaveRunInPlace(page) && !changedAt(path).After(changedAt(pagePath))
}

var commandOnPage = regexp.MustCompile(`<h3>Command</h3>\n<pre class="wrap">ecx notebook run (.*)</pre>`)

// mayHaveRunInPlace reports whether the command on a page may have had --out at the notebook's own
// folder. The notebook beside that page is then the user's, and no copy.
func mayHaveRunInPlace(page []byte) bool {
	match := commandOnPage.FindSubmatch(page)
	if match == nil {
		return true
	}

	out, sources := "out", []string{}
	words := shellWord.FindAllString(html.UnescapeString(string(match[1])), -1)
	for i := 0; i < len(words); i++ {
		flag, value, joined := strings.Cut(strings.Trim(words[i], `'"`), "=")
		switch {
		case !strings.HasPrefix(flag, "--"):
			sources = append(sources, strings.Trim(words[i], `'"`))
		case flag != "--check" && !joined && i+1 < len(words):
			i++
			value = strings.Trim(words[i], `'"`)
		}
		if flag == "--out" {
			out = filepath.Clean(value)
		}
	}

	// The working folder is not known, so . and .. may be any folder that is given in full.
	return slices.ContainsFunc(sources, func(source string) bool {
		if strings.HasSuffix(source, ".ipynb") {
			source = filepath.Dir(source)
		}
		a, b := filepath.Base(filepath.Clean(source)), filepath.Base(out)
		return a == b || (filepath.IsAbs(source) != filepath.IsAbs(out) && (a[0] == '.' || b[0] == '.'))
	})
}

var shellWord = regexp.MustCompile(`(?:'[^']*'|\S)+`)

// isEarlierCopy reports whether an earlier release's page links to a copy, and was written after it.
func isEarlierCopy(dir, name, pagePath string, page []byte) bool {
	return isUnsealedPage(page) && strings.Contains(html.UnescapeString(string(page)), `href="`+linkTo(name, "")) &&
		!changedAt(filepath.Join(dir, name)).After(changedAt(pagePath))
}
