// Package provenance lets a notebook's cells tell the runner which data they read and which
// seeds they used. Outside the runner it does nothing.
package provenance

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"sync"
)

// Variable is the environment variable that names the file of records.
const Variable = "ECX_NOTEBOOK_RECORDS"

// The kinds of record.
const (
	DataKind = "data"
	SeedKind = "seed"
)

// A Record is data with their SHA-256, or a use of random numbers with its seed.
type Record struct{ Kind, Name, Value string }

const recordFormat = "%q %q %q\n"

// Data records the hash of what write writes, which it calls only under the runner.
func Data(name string, write func(io.Writer) error) error {
	if os.Getenv(Variable) == "" {
		return nil
	}

	hash := sha256.New()
	if err := write(hash); err != nil {
		return err
	}
	add(Record{DataKind, name, hex.EncodeToString(hash.Sum(nil))})
	return nil
}

// File records the hash of a small file's contents.
func File(name string, contents []byte) {
	if os.Getenv(Variable) != "" {
		add(Record{DataKind, name, fmt.Sprintf("%x", sha256.Sum256(contents))})
	}
}

type derivedKey struct{}

// Seed records a seed. The context that it returns is for work whose seeds all follow from this one.
func Seed(ctx context.Context, use string, seed uint64) context.Context {
	if os.Getenv(Variable) == "" || ctx.Value(derivedKey{}) != nil {
		return ctx
	}
	add(Record{SeedKind, use, strconv.FormatUint(seed, 10)})
	return context.WithValue(ctx, derivedKey{}, true)
}

var written sync.Map

func add(r Record) {
	if _, again := written.LoadOrStore(r, true); again {
		return
	}

	file, err := os.OpenFile(os.Getenv(Variable), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err == nil {
		_, err = fmt.Fprintf(file, recordFormat, r.Kind, r.Name, r.Value)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "The %s of %s cannot be recorded for the page: %v\n", r.Kind, r.Name, err)
	}
}

// Read returns the records of a file, each once. A file that was never made has none.
func Read(path string) ([]Record, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()

	var records []Record
	seen := map[Record]bool{}
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		var r Record
		if _, err := fmt.Sscanf(lines.Text(), recordFormat, &r.Kind, &r.Name, &r.Value); err != nil {
			return nil, fmt.Errorf("cannot read the record of data and seeds: %w", err)
		}
		if !seen[r] {
			seen[r], records = true, append(records, r)
		}
	}
	return records, lines.Err()
}
