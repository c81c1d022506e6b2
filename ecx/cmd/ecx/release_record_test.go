package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// TestReleaseRecords checks that the recorded releases are those that .ci/api lists. If ECX_RECORD
// names a folder that holds a release's tree and is named for its commit, it first records that release.
func TestReleaseRecords(t *testing.T) {
	if tree := os.Getenv("ECX_RECORD"); tree != "" {
		t.Run("record", func(t *testing.T) { record(t, tree) })
	}

	_, list, _ := strings.Cut(document(t, ".ci/api"), "\nreleases=(")
	list, _, _ = strings.Cut(list, ")")
	listed := slices.Sorted(strings.FieldsSeq(list))

	var recorded []string
	for _, entry := range kit.Must(os.ReadDir(releasesDir)) {
		recorded = append(recorded, entry.Name())
	}
	if !slices.Equal(listed, recorded) {
		t.Errorf(".ci/api lists the releases %v, but %s holds %v", listed, releasesDir, recorded)
	}
}

func record(t *testing.T, tree string) {
	dir := kit.Must(filepath.Abs(filepath.Join(releasesDir, filepath.Base(tree))))
	release, tags := build(t, tree), tagsOf(t, tree)

	cases := releaseCases()
	var commands []section
	for _, command := range commandsUnder(release, "ecx") {
		commands = append(commands, section{command, flagsOf(release, command)})
		for _, flag := range []string{"--help", "-h"} {
			cases = append(cases, releaseCase{line: command + " " + flag, prints: command})
		}
	}

	enterSyntheticFiles(t)
	var invocations, shapes []section
	for _, c := range cases {
		kept, keys := c.record(t, release)
		if len(keys) > 0 {
			k := slices.IndexFunc(shapes, func(s section) bool { return maps.Equal(s.facts, keys) })
			if k < 0 {
				k = len(shapes)
				shapes = append(shapes, section{fmt.Sprint("shape ", k+1), keys})
			}
			kept["shape"] = shapes[k].title
		}
		invocations = append(invocations, section{c.line, kept})
	}
	if t.Failed() {
		return
	}

	writeRecord(dir, "flags.txt", "Each command's flags, with their types and any default but zero.", commands)
	writeRecord(dir, "invocations.txt", "What each invocation did, on synthetic data.", invocations)
	writeRecord(dir, "keys.txt", "The keys and types of each shape of JSON that an invocation printed.", shapes)
	writeRecord(dir, "tags.txt", "The JSON keys of the library's exported structs.", tags)
}

// build compiles the command in a release's tree.
func build(t *testing.T, tree string) program {
	path := filepath.Join(t.TempDir(), "ecx")
	compile := exec.CommandContext(t.Context(), "go", "-C", tree, "build", "-o", path, "./ecx/cmd/ecx")
	if output, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}

	return func(stdin string, args ...string) outcome {
		var stdout, stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), path, args...)
		cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
		if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
			t.Fatal(err)
		}
		return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
	}
}

// record runs the case, and returns the facts to keep, with those about JSON keys apart.
func (c releaseCase) record(t *testing.T, release program) (kept, keys facts) {
	seen := observe(release, c.line)
	if seen["exit"] != fmt.Sprint(c.exit) || !strings.Contains(seen["stdout"], c.prints) {
		t.Errorf("%s\nshould exit with %d and print %q; exit %s: %s",
			c.line, c.exit, c.prints, seen["exit"], seen["stderr"])
		return facts{}, nil
	}

	kept, keys = facts{}, facts{}
	for name, value := range seen {
		switch kind, _, _ := strings.Cut(name, " "); kind {
		case "keys":
			keys[name] = value
		case "exit", "format", "files", "header":
			kept[name] = value
		}
	}

	for _, name := range c.pins {
		if seen[name] == "" {
			t.Errorf("%s\ngives no %s", c.line, name)
		}
		kept[name] = seen[name]
	}
	if c.prints != "" {
		kept["stdout"] = c.prints
		delete(kept, "format")
	}
	return kept, keys
}
