package site

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// An output is a file of the site, and what it would replace.
type output struct {
	path        string
	content     []byte
	permissions fs.FileMode

	// accept refuses the content of an existing file, unless replacing it would lose nothing.
	accept func(old []byte) error
	// notebook is the output of which this is the page, if any.
	notebook *output

	// old is what was accepted, and err is why the file cannot be written.
	old []byte
	err error
}

// Check refuses, of notebooks that have not run yet, whatever [Site.Write] is known to refuse.
func (s Site) Check() error {
	if err := atomicfile.CheckFolder(s.Dir); err != nil {
		return err
	}

	files, err := s.Build()
	if err != nil {
		files = &Files{} // fresh outputs may mend that
	}
	return errorsOf(s.outputs(files))
}

// Write saves the executed notebooks and the files, and tells wrote of each. It replaces only what it wrote itself,
// or the notebook that was run, and only if that is unchanged. One refusal does not stop the other files.
func (s Site) Write(files *Files, wrote func(path string)) error {
	if err := atomicfile.MakeFolder(s.Dir); err != nil {
		return err
	}

	outputs := s.outputs(files)
	for _, o := range outputs {
		if o.err != nil || (o.notebook != nil && o.notebook.err != nil) {
			continue
		}
		if o.err = o.write(); o.err == nil {
			wrote(o.path)
		}
	}
	return errorsOf(outputs)
}

func errorsOf(outputs []*output) error {
	var errs []error
	for _, o := range outputs {
		errs = append(errs, o.err)
	}
	return errors.Join(errs...)
}

// outputs lists the notebooks, the copies and the pages, each judged before any is written.
func (s Site) outputs(files *Files) []*output {
	var outputs []*output
	byPage := map[string]*output{}
	for _, e := range s.Notebooks {
		o := s.notebookOutput(e)
		outputs, byPage[Name(e.Path)+".html"] = append(outputs, o), o
	}

	var hashes []string
	for _, c := range files.Copies {
		o := s.copyOutput(c)
		outputs, hashes = append(outputs, o), append(hashes, hashOf(o.content))
	}
	for _, page := range files.Pages {
		o := s.pageOutput(page, hashes)
		outputs, o.notebook = append(outputs, o), byPage[page.Name]
	}

	taken := map[string]string{}
	for _, o := range outputs {
		target := atomicfile.Resolved(o.path)
		if other, isTaken := taken[target]; isTaken {
			o.err = fmt.Errorf("%s and %s are the same file; remove the link between them", other, o.path)
		}
		taken[target], o.err = o.path, cmp.Or(o.err, o.judge())
	}
	return outputs
}

func (o *output) judge() error {
	if err := atomicfile.CheckAll([]string{o.path}); err != nil {
		return err
	}

	var err error
	if o.old, err = os.ReadFile(o.path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("%w; move it, or choose another --out", err)
	}
	return o.accept(o.old)
}

func (o *output) write() error {
	if err := atomicfile.MakeFolder(filepath.Dir(o.path)); err != nil {
		return err
	}
	return atomicfile.WriteIf(o.path, o.content, o.permissions, func() error {
		if now, _ := os.ReadFile(o.path); !bytes.Equal(now, o.old) {
			return changedMeanwhile(o.path)
		}
		return nil
	})
}

func changedMeanwhile(path string) error {
	return fmt.Errorf("%s was changed during the run, and is left as it is; run it again", path)
}

func notOurs(path string, wasOurs bool) error {
	reason := "ecx did not write it, or it has been changed since"
	if wasOurs {
		reason = "it has been changed since ecx wrote it"
	}
	return fmt.Errorf("%s is not replaced, as %s; move or delete it, or choose another --out", path, reason)
}

func isSame(a, b string) bool {
	return atomicfile.SameFile(a, b) || atomicfile.Resolved(a) == atomicfile.Resolved(b)
}

// notebookOutput seals a copy. A notebook that is refreshed in its place stays the user's own, and gets no seal.
func (s Site) notebookOutput(e *notebook.Execution) *output {
	o := &output{path: filepath.Join(s.Dir, Name(e.Path)+".ipynb"), permissions: 0o666}

	if !isSame(o.path, e.Path) {
		if o.content, o.err = e.JSON(sealMark); o.err == nil {
			o.content = seal(o.content)
		}
		o.accept = func(old []byte) error {
			isRun := func(other *notebook.Execution) bool { return isSame(o.path, other.Path) }
			if !slices.ContainsFunc(s.Notebooks, isRun) && (sealHolds(old) || isEarlierNotebook(o.path)) {
				return nil
			}
			return notOurs(o.path, hasSeal(old) && !sealHolds(old))
		}
		return o
	}

	o.content, o.err = e.JSON("")
	if s.HasParameters {
		o.err = fault.Options("--set would rewrite %s itself; choose another --out, or change the value in its cell",
			e.Path)
	}
	o.accept = func(old []byte) error {
		if !e.WasReadFrom(old) {
			return changedMeanwhile(o.path)
		}
		return nil
	}
	return o
}

// copyOutput is open to no more readers than its original, which may hold patients' data.
func (s Site) copyOutput(c Copy) *output {
	o := &output{path: filepath.Join(s.Dir, c.Name)}
	var info fs.FileInfo
	if info, o.err = os.Stat(c.From); o.err == nil {
		o.permissions = info.Mode().Perm()&0o666 | 0o200
		o.content, o.err = os.ReadFile(c.From)
	}

	o.accept = func(old []byte) error {
		if bytes.Equal(old, o.content) {
			return nil
		}
		hash := hashOf(old)
		for _, path := range filesIn(s.Dir, ".html") {
			if page, _ := os.ReadFile(path); listsCopy(page, hash) || isEarlierCopy(s.Dir, c.Name, path, page) {
				return nil
			}
		}
		return notOurs(o.path, false)
	}
	return o
}

func (s Site) pageOutput(page File, copies []string) *output {
	o := &output{path: filepath.Join(s.Dir, page.Name), content: sealPage(page.Content, copies), permissions: 0o666}
	o.accept = func(old []byte) error {
		if sealHolds(old) || isEarlierPage(o.path, old) {
			return nil
		}
		return notOurs(o.path, hasSeal(old))
	}
	return o
}

// filesIn lists a folder's ordinary files that have an ending.
func filesIn(dir, ending string) (paths []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ending) && entry.Type().IsRegular() {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths
}
