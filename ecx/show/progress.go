package show

import (
	"crypto/rand"
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/gonb"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Progress returns a callback for a simulation or a bootstrap. It draws a bar in
// a notebook or a terminal; if standard error is a file, it writes a line to it
// every ten seconds.
func Progress(label string) func(done, total int) {
	switch {
	case gonb.InNotebook():
		return notebookProgress(label)
	case term.IsTerminal(int(os.Stderr.Fd())):
		return terminalProgress(label)
	}
	last := time.Now()
	return func(done, total int) {
		if time.Since(last) >= 10*time.Second {
			last = time.Now()
			fmt.Fprintf(os.Stderr, "%s: %d%%\n", say.OneLine(label), 100*done/max(total, 1))
		}
	}
}

func notebookProgress(label string) func(done, total int) {
	id := "ecx-progress-" + rand.Text()
	var last time.Time
	return func(done, total int) {
		if done < total && time.Since(last) < 250*time.Millisecond {
			return
		}
		last = time.Now()
		text := fmt.Sprintf("%s: %d%%", label, 100*done/max(total, 1))
		bar := fmt.Sprintf(`<progress value="%d" max="%d"></progress> %s`, done, total, escapeHTML(text))
		// A lost bar should not end the work; a lost result is reported when it is displayed.
		_ = gonb.Send(gonb.Display{Data: map[gonb.MIME]any{gonb.HTML: bar, gonb.Plain: text}, DisplayID: id})
	}
}

func terminalProgress(label string) func(done, total int) {
	var bar *progressbar.ProgressBar
	return func(done, total int) {
		if bar == nil {
			bar = progressbar.NewOptions(1000,
				progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(say.OneLine(label)),
				progressbar.OptionClearOnFinish()) // it is drawn once for each percent
		}
		_ = bar.Set(1000 * done / max(total, 1))
		if done >= total {
			bar = nil
		}
	}
}
