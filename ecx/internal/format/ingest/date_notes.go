package ingest

import (
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// dateNotes says what was settled in reading written dates, and which of the options for them had no use.
func (o Options) dateNotes(columns []*store.Column) (notes []string) {
	usedOrder, usedCentury := false, false
	var short []string
	for _, c := range columns {
		if o.Century == 0 && !o.isVerbatim(c.Name) && c.LacksCentury() {
			short = append(short, c.Name)
		}

		w := c.Writing
		usedOrder, usedCentury = usedOrder || w.NeedsOrder, usedCentury || w.ShortYear != ""

		if w.ShortYear != "" && (c.Written == nil || c.Written.Doubt == nil) {
			notes = append(notes, fmt.Sprintf("Years of two digits in column %s were read as %d to %d: %s is %s.",
				say.Quote(c.Name), o.Century, o.Century+99, say.Quote(w.ShortYear), w.FullYear))
		}
		if w.Moved != "" {
			notes = append(notes, fmt.Sprintf("Times in column %s were read in UTC, where some fall on another day, "+
				"as %s does. To keep the local dates, remove the offsets.", say.Quote(c.Name), say.Quote(w.Moved)))
		}
	}

	if short != nil {
		notes = append(notes, "Dates whose year has two digits were left as text in "+say.List(short)+
			"; to read them, state the century (ReadOptions.Century, --century).")
	}
	if o.DateOrder != "" && !usedOrder {
		notes = append(notes, "The order of dates (ReadOptions.DateOrder, --date-order) was used for no column, "+
			"since none was read from dates such as 03/04/2020.")
	}
	if o.Century != 0 && !usedCentury {
		notes = append(notes, "The century (ReadOptions.Century, --century) was used for no column, "+
			"since none was read from dates such as 01JAN20.")
	}
	return notes
}
