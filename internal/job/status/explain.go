package status

import (
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/view"
)

const (
	namedDateGaps     = 5
	longestIdentifier = 80
)

// Explain words a harvest for a librarian: why it is not complete, if it is not, and what else it may lack.
func Explain(h store.HarvestHealth, c store.HarvestCauses, zone *time.Location, words *message.Printer) (cause string, caveats []string) {
	if h.Failure != "" {
		cause = words.Text(c.Failure.MessageID())
	}
	for _, gap := range h.DateGaps[:min(len(h.DateGaps), namedDateGaps)] {
		caveats = append(caveats, dateGap(gap, zone, words))
	}
	if more := len(h.DateGaps) - namedDateGaps; more > 0 {
		caveats = append(caveats, words.Text("caveat.more-gaps", message.With("Count", words.Number(more))))
	}
	if h.Estimate != "" {
		caveats = append(caveats, words.Text("caveat.estimate"))
	}
	if h.MaySkip {
		caveats = append(caveats, words.Text("caveat.may-skip"))
	}
	if h.Gaps > 0 && h.Failure == "" {
		caveats = append(caveats, words.Text("caveat.gaps"))
	}
	if h.Unreadable > 0 {
		caveats = append(caveats, words.Text("caveat.unreadable")+examples(c.Unreadable, words))
	}
	if h.Duplicates > 0 {
		caveats = append(caveats, words.Text("caveat.duplicates")+examples(c.Duplicates, words))
	}
	return cause, caveats
}

func dateGap(gap harvest.DateGap, zone *time.Location, words *message.Printer) string {
	from, until := message.With("From", words.Date(gap.From.In(zone))), message.With("Until", words.Date(gap.Until.In(zone)))
	switch {
	case gap.From.IsZero() && gap.Until.IsZero():
		return words.Text("caveat.gap-undated")
	case gap.From.IsZero():
		return words.Text("caveat.gap-until", until)
	case gap.Until.IsZero():
		return words.Text("caveat.gap-from", from)
	}
	return words.Text("caveat.gap", from, until)
}

func examples(identifiers []string, words *message.Printer) string {
	if len(identifiers) == 0 {
		return ""
	}
	shown := make([]string, len(identifiers))
	for i, identifier := range identifiers {
		shown[i] = view.Clip(identifier, longestIdentifier)
	}
	return " " + words.Text("caveat.examples", message.With("Records", strings.Join(shown, ", ")))
}
