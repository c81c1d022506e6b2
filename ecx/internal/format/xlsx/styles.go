package xlsx

import (
	"regexp"
	"strconv"
	"strings"
)

// readStyles finds what each style of cell shows a number as.
func (b *Book) readStyles(part string) error {
	var formatOfStyle []int
	custom := map[int]Kind{}
	err := b.walkIfPresent(part, func(e *element) error {
		// A style that names no format has number 0, which is General.
		id, _ := strconv.Atoi(e.attribute("numFmtId"))
		switch {
		case e.ended:
		case e.is("numFmts", "numFmt"):
			custom[id] = kindOfFormat(e.attribute("formatCode"))
		case e.is("cellXfs", "xf"):
			formatOfStyle = append(formatOfStyle, id)
		}
		return nil
	})

	for _, id := range formatOfStyle {
		kind, isCustom := custom[id]
		if !isCustom {
			kind = kindOfBuiltIn(id)
		}
		b.styles = append(b.styles, kind)
	}
	return err
}

// kindOfBuiltIn is what a format that has only a number shows. Those from 27 to 36
// and from 50 to 58 are Chinese, Japanese and Korean, and those from 59 are Thai.
func kindOfBuiltIn(id int) Kind {
	switch id {
	case 9, 10, 67, 68:
		return Percent
	case 14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 77, 81:
		return Date
	case 18, 19, 20, 21, 32, 33, 45, 46, 47, 75, 76, 78, 79, 80:
		return Clock
	}
	return Number
}

var (
	// decoration is what says nothing of the value: quoted and escaped text, padding,
	// colours, conditions and locales in brackets, and the names of the general format.
	decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]|general|standard`)
	// elapsed is hours, minutes or seconds that run on past a day, and splitSeconds their decimals.
	elapsed      = regexp.MustCompile(`^\[(h+|m+|s+)\]$`)
	splitSeconds = regexp.MustCompile(`s[.,]0+`)
)

// kindOfFormat is what a format such as dd/mm/yyyy or 0.0% shows a positive number as.
func kindOfFormat(code string) Kind {
	code = decoration.ReplaceAllStringFunc(strings.ToLower(code), func(part string) string {
		if elapsed.MatchString(part) {
			return "s"
		}
		return ""
	})
	code, _, _ = strings.Cut(splitSeconds.ReplaceAllString(code, "s"), ";")

	// An m is minutes beside hours or seconds, and otherwise a month.
	switch {
	case strings.Contains(code, "%"):
		return Percent
	case strings.ContainsAny(code, "0#?"):
		return Number
	case strings.ContainsAny(code, "hs") && !strings.ContainsAny(code, "yd"):
		return Clock
	case strings.ContainsAny(code, "ymd"):
		return Date
	}
	return Number
}
