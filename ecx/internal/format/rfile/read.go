package rfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// ReadObject reads the data frame that saveRDS wrote.
func ReadObject(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	file, err := load(open)
	if err != nil {
		return nil, nil, err
	}
	if !file.top.isDataFrame() {
		return nil, nil, errNoDataFrame(file.top)
	}
	return readDataFrame(o, file, file.top, name)
}

// ReadWorkspace reads one of the data frames that save wrote: the only one, or that which the options name as a sheet.
func ReadWorkspace(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	file, err := load(open)
	if err != nil {
		return nil, nil, err
	}
	if !file.top.is(pairsKind) {
		return nil, nil, errors.New("this R workspace is empty; in R: save the data frame with saveRDS")
	}

	chosen, err := choose(file.top, strings.TrimSpace(o.Sheet))
	if err != nil {
		return nil, nil, err
	}
	columns, notes, err := readDataFrame(o, file, file.top.items[chosen], name)

	if names := file.top.tags; o.Sheet == "" && len(names) > 1 {
		notes = slices.Insert(notes, 0, fmt.Sprintf("Read %s, the only data frame among the workspace's %d objects.",
			say.Quote(names[chosen]), len(names)))
	}
	return columns, notes, err
}

func load(open ingest.Opener) (saved, error) {
	r, err := open()
	if err != nil {
		return saved{}, err
	}
	return parse(r)
}

// errNoDataFrame says what a file holds in place of one.
func errNoDataFrame(o *object) error {
	var within []string
	if names := o.attribute("names"); o.is(listKind) && names.is(stringKind) && names.length == o.length {
		for i, item := range o.items {
			if item.isDataFrame() {
				within = append(within, names.text(i).bytes)
			}
		}
	}

	remedy := "make one with a row for each patient, and save it with saveRDS"
	if within != nil && o.classes() == nil {
		remedy = "save one of the data frames in it (" + say.List(within) + ") alone, with saveRDS"
	}
	return fmt.Errorf("this R file holds %s, not a data frame; in R: %s", o.describe(), remedy)
}

// choose finds the wanted data frame among a workspace's objects or, if want is "", the only one.
func choose(workspace *object, want string) (int, error) {
	var frames, alike []string
	for i, name := range workspace.tags {
		if workspace.items[i].isDataFrame() {
			frames = append(frames, name)
			if strings.EqualFold(name, want) {
				alike = append(alike, name)
			}
		}
	}

	// R's names may differ only in case.
	switch {
	case frames == nil:
		return 0, fmt.Errorf("this R workspace holds no data frame, only %s; "+
			"in R: make one with a row for each patient, and save it with saveRDS", say.List(workspace.tags))
	case want == "" && len(frames) > 1:
		return 0, fmt.Errorf("this R workspace holds the data frames %s; choose one (ReadOptions.Sheet, --sheet)",
			say.ListUpTo(frames, 60))
	case want == "":
		want = frames[0]
	case len(alike) == 1 && !slices.Contains(workspace.tags, want):
		want = alike[0]
	}

	chosen := slices.Index(workspace.tags, want)
	switch {
	case chosen < 0:
		return 0, fmt.Errorf("this R workspace has no data frame %s (ReadOptions.Sheet, --sheet); %s",
			say.Quote(want), fold.Choices(want, frames))
	case !workspace.items[chosen].isDataFrame():
		return 0, fmt.Errorf("%s is %s, not a data frame; choose among %s (ReadOptions.Sheet, --sheet)",
			say.Quote(want), workspace.items[chosen].describe(), say.List(frames))
	}
	return chosen, nil
}
