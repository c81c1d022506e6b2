package lettering

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/plot/font"
)

// A name is a user's text, with what else it could be called, best first.
type name struct {
	label  string
	others []string
}

// Name says that a label may be in the figure. If the font lacks its letters,
// the first of the others that the font has is its stand-in.
func (h *Handler) Name(label string, others ...string) {
	if label != "" {
		h.names = append(h.names, name{label, others})
	}
}

// standIn is "" if none of the others can be drawn either.
func (n name) standIn(face font.Face) string {
	for _, other := range n.others {
		if other != "" && !isLacking(face, other) {
			return other
		}
	}
	return ""
}

// Plain is a text as a PNG would have it, but for any marks.
func (h *Handler) Plain(text string, f font.Font) string {
	return h.replaceNames(h.Cache().Lookup(f, f.Size), text, plainly)
}

// cut ends a label that has been shortened.
const cut = "..."

// lengthIn is that of the label, whole or shortened, if the text starts with it. Otherwise it is 0.
func (n name) lengthIn(face font.Face, text string) int {
	length := len(n.label)
	if !strings.HasPrefix(text, n.label) {
		kept, _, isCut := strings.Cut(text, cut)
		if !isCut || !strings.HasPrefix(n.label, kept) {
			return 0
		}
		length = len(kept) + len(cut)
	}

	next, _ := utf8.DecodeRuneInString(strings.TrimLeft(text[length:], " ") + ".")
	if !isLacking(face, text[:length]) || lacks(face, next) {
		return 0
	}
	return length
}

// replaceNames changes each named label that the font lacks, unless it is only part of a longer phrase.
// Where the text fits names with different stand-ins, it is given none, since one might be the wrong one.
func (h *Handler) replaceNames(face font.Face, lines string, with func(typed, standIn string) string) string {
	if !isLacking(face, lines) {
		return lines
	}

	var b strings.Builder
	flat := strings.ReplaceAll(lines, "\n", " ")
	for at := 0; at < len(flat); {
		before, _ := utf8.DecodeLastRuneInString("." + strings.TrimRight(flat[:at], " "))
		longest, standIns := 0, []string{}
		for _, n := range h.names {
			length := n.lengthIn(face, flat[at:])
			if length == 0 || length < longest || (lacks(face, before) && lines[at-1] != '\n') {
				continue
			}
			if length > longest {
				longest, standIns = length, nil
			}
			standIns = append(standIns, n.standIn(face))
		}

		if longest == 0 {
			_, longest = utf8.DecodeRuneInString(flat[at:])
			b.WriteString(lines[at : at+longest])
		} else {
			if len(slices.Compact(standIns)) > 1 {
				standIns[0] = ""
			}
			b.WriteString(with(lines[at:at+longest], standIns[0]))
		}
		at += longest
	}
	return b.String()
}

// plainly puts a stand-in in a label's place, and keeps the number of lines.
func plainly(typed, standIn string) string {
	if standIn == "" {
		return typed
	}
	return strings.Repeat("\n", strings.Count(typed, "\n")) + standIn
}

// isolated has a viewer set a label in its own direction, and keeps the digits and brackets around it out of that.
// See Unicode Standard Annex 9, on first strong isolates.
func isolated(typed, _ string) string {
	const start, end = "\u2068", "\u2069"
	if !strings.ContainsFunc(typed, func(letter rune) bool { return unicode.In(letter, rightToLeft...) }) {
		return typed
	}
	return start + strings.ReplaceAll(typed, "\n", end+"\n"+start) + end
}
