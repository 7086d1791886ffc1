package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/message"
)

// How many unused codes are named.
const (
	unusedPerPage = 200
	unusedPerMail = 20
)

// UnusedCode is the code of a listed institution that no record has.
type UnusedCode struct {
	Code, Name string
	// Near are the codes in the records that it may be a slip for.
	Near []string
}

// unusedCodes is the warning of the overview and of its e-mail.
type unusedCodes struct {
	All   int
	Lines []string
}

// unusedCodes words a line for each code. Those with near codes come first, as the likeliest slips.
func (w *Writer) unusedCodes(l *locale, most int) unusedCodes {
	all := slices.SortedStableFunc(slices.Values(w.report.UnusedCodes), func(a, b UnusedCode) int {
		return cmp.Compare(min(len(b.Near), 1), min(len(a.Near), 1))
	})
	view := unusedCodes{All: len(all)}
	for _, unused := range all[:min(len(all), most)] {
		line := clip(unused.Code, 30)
		if unused.Name != "" {
			line += " (" + clip(unused.Name, 50) + ")"
		}
		if len(unused.Near) > 0 {
			line += " – " + l.Text("report.unused.near", message.With("Codes", clip(strings.Join(unused.Near, ", "), 150)))
		}
		view.Lines = append(view.Lines, line)
	}
	if len(all) > most {
		view.Lines = append(view.Lines, "…")
	}
	return view
}
