package audit

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/marc"
)

// Expired reports whether the waiver's last day is over.
func (w Waiver) Expired(now time.Time) bool {
	return !w.Until.IsZero() && now.Format(time.DateOnly) > w.Until.Format(time.DateOnly)
}

// linkage matches $6 and $8, which a system renumbers by itself.
var linkage = regexp.MustCompile(`\$[68][^$]*`)

// FaultyText returns the subfields or the positions at fault, or the whole field where the fault is in
// no one subfield. It is empty for a missing field. Unlike the ID, it changes with case and punctuation.
func (f Finding) FaultyText() string {
	field := []rune(f.Field)
	end := min(max(f.Span.End, 0), len(field))
	start := min(max(f.Span.Start, 0), end)
	isControl := strings.HasPrefix(f.Tag, "00") || f.Tag == "LDR"
	switch {
	case isControl && start < end:
		return string(field[start:end])
	case f.Subfield == "":
		return linkage.ReplaceAllString(f.Field, "")
	}
	for start > 0 && (start == end || field[start] != '$') {
		start--
	}
	for end < len(field) && field[end] != '$' {
		end++
	}
	return string(field[start:end])
}

// waivers holds those in force. A team may have thousands, so they are found by finding and by record.
type waivers struct {
	all []Waiver
	// These hold positions in all.
	byFinding, byRecord map[string][]int
	general             []int
}

func newWaivers(s Settings, at *attribution) *waivers {
	ws := &waivers{all: slices.Clone(s.Waivers), byFinding: map[string][]int{}, byRecord: map[string][]int{}}
	for i := range ws.all {
		w := &ws.all[i]
		w.Institution, w.Record = at.named(w.Institution), strings.TrimSpace(w.Record)
		finding := strings.ToLower(strings.TrimSpace(w.Finding))
		switch {
		case w.Expired(s.Now):
		case finding != "":
			ws.byFinding[finding] = append(ws.byFinding[finding], i)
		case w.Record != "":
			ws.byRecord[w.Record] = append(ws.byRecord[w.Record], i)
		case w.Rule != "" || w.Institution != "":
			ws.general = append(ws.general, i)
		}
	}
	return ws
}

// charge splits a record's institutions by whether the finding is waived for them, and names the waivers that did it.
func (ws *waivers) charge(f Finding, record string, institutions []string) (c Charge, used []int) {
	c = Charge{Finding: f, Institutions: institutions}
	for _, i := range slices.Concat(ws.byFinding[f.ID], ws.byRecord[record], ws.general) {
		w := &ws.all[i]
		otherRule := w.Rule != "" && w.Rule != f.Rule
		otherRecord := w.Record != "" && w.Record != record
		otherInstitution := w.Institution != "" && !slices.Contains(institutions, w.Institution)
		otherText := w.FaultyText != "" && w.FaultyText != f.FaultyText()
		if otherRule || otherRecord || otherInstitution || otherText {
			continue
		}
		used = append(used, i)
		var rest []string
		for _, code := range c.Institutions {
			if w.Institution == "" || w.Institution == code {
				c.Waived = append(c.Waived, code)
			} else {
				rest = append(rest, code)
			}
		}
		c.Institutions = rest
	}
	return c, used
}

// Mend is [Auditor.Correct] for a record of a catalogue. It holds back a fix that is waived for any
// of the record's institutions.
func (a *Auditor) Mend(in Input) (marc.Record, bool) {
	return a.correct(in.Record, in.ID, func(f Finding) bool {
		c, _ := a.waivers.charge(f, in.ID, a.Institutions(in.Record))
		return len(c.Waived) > 0
	})
}

// Institutions returns the codes of those that a record is attributed to.
func (a *Auditor) Institutions(r marc.Record) []string {
	return slices.Clone(a.attribution.newAttributor().institutions(r, dialects.Of(r)))
}
