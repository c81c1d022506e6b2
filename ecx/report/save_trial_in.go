package report

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// SaveTrialIn saves a trial's report, its Word document and its long CSV in dir, which it makes if need be.
// As in [SaveIn], they are named for a hash of the plan, its lock and its data, such as trial-3f9c0a71b2de.docx.
func SaveTrialIn(ctx context.Context, dir string, results *trial.Results) (paths []string, err error) {
	const hashBytes = 6

	dir = cmp.Or(dir, ".")
	if err := cmp.Or(checkTrial(results), atomicfile.CheckFolder(dir)); err != nil {
		return nil, err
	}
	if err := atomicfile.MakeFolder(dir); err != nil {
		return nil, err
	}

	hash := sha256.New()
	text, _ := results.Plan.Text()
	fmt.Fprintf(hash, "%q\n", text)
	if results.Lock != nil {
		fmt.Fprintln(hash, results.Lock.Last().Hash)
	}
	for _, a := range results.Analyses {
		identify(hash, a.Primary, a.Primary.Study.Hash())
	}

	name := filepath.Join(dir, fmt.Sprintf("trial-%x", hash.Sum(nil)[:hashBytes]))
	page, document, numbers := name+".html", name+".docx", name+".csv"
	if err := SaveTrial(ctx, page, results); err != nil {
		return nil, err
	}
	if err := SaveWord(document, results); err != nil {
		return nil, err
	}
	if err := show.Save(numbers, results); err != nil {
		return nil, err
	}
	return []string{page, document, numbers}, nil
}
