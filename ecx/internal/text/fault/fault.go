// Package fault marks the errors that the options are to blame for, whatever the data.
package fault

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// ErrNoRows matches the error for a table that has only its header.
var ErrNoRows = errors.New("there are no rows under the header")

// ErrOptions matches every error that this package makes. Package ecx exports it.
var ErrOptions = errors.New("invalid options")

type optionsError struct{ error }

func (optionsError) Unwrap() error { return ErrOptions }

// Options is an error that matches [ErrOptions] without repeating its text.
func Options(format string, args ...any) error { return optionsError{fmt.Errorf(format, args...)} }

// OneOf refuses a value that is not among those allowed, and lists them.
func OneOf[T ~string](what string, value T, allowed ...T) error {
	if slices.Contains(allowed, value) {
		return nil
	}

	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = string(name)
	}
	return Options("unknown %s %s; use one of %s", what, say.Quote(string(value)), say.List(names))
}

// Reworded is an error as Go callers read it. The command prints the original, which names its flags.
type Reworded struct {
	Text     string
	Original error
}

func (e Reworded) Error() string { return e.Text }

func (e Reworded) Unwrap() error { return e.Original }

// noted is an error with what had been found out about the data before it, which may be its cause.
type noted struct {
	error
	notes []string
}

func (e noted) Error() string {
	return e.error.Error() + "\nNoted before that:\n  " + strings.Join(e.notes, "\n  ")
}

func (e noted) Unwrap() error { return e.error }

// WithNotes adds to an error those notes that it does not have yet. The data cannot explain an error of the options.
func WithNotes(err error, notes ...string) error {
	if err == nil || errors.Is(err, ErrOptions) {
		return err
	}

	all, hasNotes := err.(noted) //nolint:errorlint // only notes at the very end can be added to
	if !hasNotes {
		all = noted{error: err}
	}
	for _, note := range notes {
		if !strings.Contains(all.Error(), note) {
			all.notes = append(slices.Clip(all.notes), note)
		}
	}

	if all.notes == nil {
		return err
	}
	return all
}
