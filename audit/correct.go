package audit

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// maxPasses bounds the work on one record. A pass mends one fault in each field.
const maxPasses = 100

// Correct applies the safe fixes, leaves all else as it was, and reports whether anything changed.
// A fix is held back where skip, which may be nil, returns true.
func (a *Auditor) Correct(r marc.Record, skip func(Finding) bool) (marc.Record, bool) {
	return a.correct(r, r.ControlNumber(), skip)
}

// correct is Correct for a record whose findings' IDs rest on recordID.
func (a *Auditor) correct(r marc.Record, recordID string, skip func(Finding) bool) (marc.Record, bool) {
	c := a.checkers.Get().(*checker)
	defer a.checkers.Put(c)
	corrected := r
	for range maxPasses {
		var edits []Edit
		for _, found := range c.check(corrected, recordID).findings {
			if found.Safe && (skip == nil || !skip(found)) {
				edits = append(edits, found.Edits...)
			}
		}
		if len(edits) == 0 {
			break
		}
		corrected = applyEdits(corrected, edits)
	}
	return corrected, corrected != r
}

// maxTrials bounds the work of confirming the fixes of one record.
const maxTrials = 50

// confirmSafeFixes tries each safe fix. One that would leave its fault, or bring another to
// light, as when it makes two fields the same, becomes a proposal.
func (c *checker) confirmSafeFixes(r marc.Record, findings []Finding) {
	for i := range findings[:min(len(findings), maxTrials)] {
		found := &findings[i]
		if !found.Safe {
			continue
		}
		if c.trial == nil {
			c.trial = c.newChecker()
			c.trial.unworded = true
		}
		left := map[string]int{found.Rule: -1}
		for j := range findings {
			left[findings[j].Rule]++
		}
		for _, after := range c.trial.runRules(applyEdits(r, found.Edits), "").findings {
			left[after.Rule]--
			found.Safe = found.Safe && left[after.Rule] >= 0
		}
	}
}

// applyEdits makes the first edit of each field. Safe fixes only ever replace or remove one.
func applyEdits(r marc.Record, edits []Edit) marc.Record {
	type target struct {
		tag        string
		occurrence int
	}
	first := map[target]Edit{}
	for _, edit := range slices.Backward(edits) {
		first[target{edit.Tag, edit.Occurrence}] = edit
	}
	fields := make([]marc.Field, 0, 64)
	var occurrences [len(keptTags)]int
	for f := range r.Fields() {
		if kind := tagBit(f.Tag()); kind&(auditedTags|tag880) != 0 {
			occurrences[kind.slot()]++
			switch edit := first[target{f.Tag(), occurrences[kind.slot()]}]; edit.Action {
			case Remove:
				continue
			case Replace:
				if isRegular(f) {
					f = replacement(f, edit)
				}
			}
		}
		fields = append(fields, f)
	}
	return marc.NewRecord(r.Leader(), fields...)
}

// isRegular reports whether a field is all indicators and subfields, so that writing it anew loses nothing.
func isRegular(f marc.Field) bool {
	ind1, ind2 := f.Indicators()
	return f == marc.DataField(f.Tag(), ind1, ind2, slices.Collect(f.Subfields())...)
}

// replacement writes an edit, which is in NFC, in the normal form of the field that it replaces.
func replacement(old marc.Field, edit Edit) marc.Field {
	// spellings holds the old text of each subfield by its NFC, and letters that of each letter with its marks.
	spellings, letters := map[string]string{}, map[string]string{}
	for s := range old.Subfields() {
		composed := fold.NFC(s.Value)
		if spellings[composed] = s.Value; composed == s.Value {
			continue
		}
		for _, letter := range splitLetters(s.Value) {
			letters[fold.NFC(letter)] = letter
		}
	}
	subfields := make([]marc.Subfield, len(edit.Subfields))
	for i, s := range edit.Subfields {
		value, unchanged := spellings[s.Value]
		if !unchanged {
			value = respell(s.Value, letters)
		}
		code, _ := utf8.DecodeRuneInString(s.Code)
		subfields[i] = marc.Subfield{Code: code, Value: value}
	}
	ind1, ind2 := old.Indicators()
	if read1, read2 := indicators(old); edit.Indicators != string([]rune{read1, read2}) {
		edited := []rune(edit.Indicators)
		ind1, ind2 = edited[0], edited[1]
	}
	return marc.DataField(edit.Tag, ind1, ind2, subfields...)
}

func respell(text string, letters map[string]string) string {
	if len(letters) == 0 {
		return text
	}
	var spelt strings.Builder
	for _, letter := range splitLetters(text) {
		if old, known := letters[letter]; known {
			letter = old
		}
		spelt.WriteString(letter)
	}
	return spelt.String()
}

func splitLetters(text string) []string {
	var letters []string
	for text != "" {
		size := norm.NFC.NextBoundaryInString(text, true)
		letters, text = append(letters, text[:size]), text[size:]
	}
	return letters
}
