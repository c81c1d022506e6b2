package show

import (
	"crypto/rand"
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/gonb"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Progress returns a callback for a simulation or a bootstrap. It draws a bar in
// a notebook or a terminal; if standard error is a file, it writes a line to it
// every ten seconds. In a notebook, long work has a bar without it.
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
	bar := notebookBar("ecx-progress-" + rand.Text())
	var last time.Time
	return func(done, total int) {
		if done < total && time.Since(last) < 250*time.Millisecond {
			return
		}
		last = time.Now()
		bar.show(done, total, fmt.Sprintf("%s: %d%%", label, 100*done/max(total, 1)))
	}
}

// In a notebook, long work that was given no callback has a bar until it ends.
func init() {
	if gonb.InNotebook() {
		progress.NewBar = func() progress.Bar { return notebookBar(gonb.Passing + rand.Text()) }
	}
}

// A notebookBar is the identifier of its display.
type notebookBar string

func (b notebookBar) Draw(step progress.Step, elapsed time.Duration) {
	text := fmt.Sprintf("%s: %.0f s", step.Label, elapsed.Seconds())
	if step.Total > 0 {
		text += fmt.Sprintf(", %d%%", 100*step.Done/step.Total)
	}
	b.show(step.Done, step.Total, text)
}

func (b notebookBar) Erase() { b.send(nil) }

// show draws a bar that only says that work goes on, if the total is zero.
func (b notebookBar) show(done, total int, text string) {
	share := ""
	if total > 0 {
		share = fmt.Sprintf(` value="%d" max="%d"`, done, total)
	}
	b.send(map[gonb.MIME]any{gonb.HTML: "<progress" + share + "></progress> " + escapeHTML(text), gonb.Plain: text})
}

func (b notebookBar) send(data map[gonb.MIME]any) {
	// A lost bar should not end the work; a lost result is reported when it is displayed.
	_ = gonb.Send(gonb.Display{Data: data, DisplayID: string(b)})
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
