// Package fault marks the errors that the options are to blame for, whatever the data.
package fault

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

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
