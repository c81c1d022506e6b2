package response

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// censoringFlag is CDISC's name for the column in which 0 is the event.
const censoringFlag = "CNSR"

// isNamed reports whether a column has the name, whatever its case and padding.
func isNamed(column, name string) bool { return fold.Name(column) == fold.Name(name) }

// statusCodes say what each value of the status column means. No value is ever taken for censoring by default,
// unless it is the only one left: a code that was overlooked may be a death.
type statusCodes struct {
	status *frame.Column
	column string
	// values are those of the analysed rows, in order, and meaning has those that are explained so far.
	values  []string
	meaning map[string]survival.Status
}

// readStatus gives each analysed row's status, and the codes that led to it.
func readStatus(s *prepare.Selection) ([]survival.Status, *statusCodes, error) {
	levels, rowCodes := s.LevelsOf(s.Status)
	codes := &statusCodes{
		status: s.Status, column: s.Status.Name(),
		values: s.ValuesOf(s.Status, s.FrameRows), meaning: map[string]survival.Status{},
	}

	t := s.Columns.TimeToEvent
	var absent []string
	for status, named := range [][]string{
		survival.Event: t.EventValues, survival.Competing: t.CompetingValues, survival.Censored: t.CensoredValues,
	} {
		nobodyHas, err := codes.name(survival.Status(status), named)
		if err != nil {
			return nil, nil, err
		}
		absent = append(absent, nobodyHas...)
	}

	unlisted := codes.unexplained()
	if err := codes.explainTheRest(t); err != nil {
		if slips := misspellings(absent, unlisted); slips != "" {
			err = fmt.Errorf("%w.%s", err, slips)
		}
		return nil, nil, err
	}
	warnOfAbsent(&s.Record, s.Status, absent, unlisted, codes.inWords(unlisted))

	status := make([]survival.Status, len(s.FrameRows))
	for i, row := range s.FrameRows {
		status[i] = codes.meaning[levels[rowCodes[row]]]
	}
	return status, codes, nil
}

// name gives a status to the values that the user listed for it, and returns those that nobody has.
func (c *statusCodes) name(status survival.Status, named []string) (absent []string, err error) {
	found, absent, err := findListed(c.status, named, c.values)
	if err != nil {
		return nil, err
	}
	if status == survival.Event && found == nil && absent != nil {
		return nil, noneListed(c.status, absent, c.values)
	}

	for _, value := range found {
		if earlier, explained := c.meaning[value]; explained && earlier != status {
			return nil, fault.Options("value %s of column %q is given two meanings; "+
				"list it as the event, as competing or as censored, once", say.Quote(value), c.column)
		}
		c.meaning[value] = status
	}
	return absent, nil
}

// inWords says what some values that were not listed have been taken for.
func (c *statusCodes) inWords(unlisted []string) string {
	var meanings []string
	for _, value := range unlisted {
		words := [...]string{survival.Event: "the event", survival.Censored: "censored"}[c.meaning[value]]
		meanings = vec.Union(meanings, words)
	}
	return strings.Join(meanings, " or ")
}

// explainTheRest gives a meaning to each value that was not named, where only one is possible.
func (c *statusCodes) explainTheRest(t prepare.TimeToEvent) error {
	namesEvent, namesCensored := len(t.EventValues) > 0, len(t.CensoredValues) > 0
	rest := c.unexplained()

	switch {
	case namesEvent && namesCensored:
	case namesEvent && len(rest) == 1:
		c.meaning[rest[0]] = survival.Censored
	case namesCensored && len(rest) == 1:
		c.meaning[rest[0]] = survival.Event
	case namesEvent || namesCensored:
	case t.MarksCensored:
		c.explainYesAndNo(rest, survival.Censored, survival.Event)
		c.explainPositiveCodes(rest)
	case isNamed(c.column, censoringFlag):
		return fmt.Errorf("column %q marks the censored, and 0 is its event; "+
			"give it as such (TimeToEvent.Censored, --censored %s)", c.column, c.column)
	default:
		c.explainYesAndNo(rest, survival.Event, survival.Censored)
	}

	if c.unexplained() == nil {
		return nil
	}
	return fmt.Errorf("column %q has codes that are not explained: %s. Name those that are the event "+
		"(TimeToEvent.Event, --event %[1]s=VALUES), a competing event (TimeToEvent.Competing, --competing VALUES) "+
		"and censored (Coding.Versus, --censored %[1]s=VALUES)", c.column, say.List(c.unexplained()))
}

func (c *statusCodes) unexplained() []string {
	var rest []string
	for _, value := range c.values {
		if _, explained := c.meaning[value]; !explained {
			rest = append(rest, value)
		}
	}
	return rest
}

// explainYesAndNo explains the values that are a plain yes or no: by their label if that is one, or else their code.
func (c *statusCodes) explainYesAndNo(values []string, ifYes, ifNo survival.Status) {
	for _, value := range values {
		for _, text := range []string{prepare.CodeOf(c.status, value), value} {
			for no, yes := range store.Affirmatives {
				switch fold.Value(text) {
				case yes:
					c.meaning[value] = ifYes
				case no:
					c.meaning[value] = ifNo
				}
			}
		}
	}
}

// explainPositiveCodes takes each positive whole number for a reason for censoring, as CDISC does.
// That needs a 0 for the event: in a column of 1 and 2, one of those must be it.
func (c *statusCodes) explainPositiveCodes(values []string) {
	if c.with(survival.Event) == nil {
		return
	}
	for _, value := range values {
		_, explained := c.meaning[value]
		code, err := strconv.ParseFloat(prepare.CodeOf(c.status, value), 64)
		if !explained && err == nil && code > 0 && code == math.Round(code) {
			c.meaning[value] = survival.Censored
		}
	}
}

// with lists the analysed values that have a status.
func (c *statusCodes) with(status survival.Status) []string {
	var values []string
	for _, value := range c.values {
		if meaning, explained := c.meaning[value]; explained && meaning == status {
			values = append(values, value)
		}
	}
	return values
}

// describe says which values are which.
func (c *statusCodes) describe() string {
	text := fmt.Sprintf("Status %q: event is %s", c.column, say.List(c.with(survival.Event)))
	if competing := c.with(survival.Competing); competing != nil {
		text += "; competing event is " + say.List(competing)
	}
	if censored := c.with(survival.Censored); censored != nil {
		return text + "; censored is " + say.List(censored) + "."
	}
	return text + "; nobody is censored."
}
