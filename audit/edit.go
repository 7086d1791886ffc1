package audit

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// overlap reports whether two lists of edits touch the same field, or both add a field with one tag.
func overlap(a, b []Edit) bool {
	return slices.ContainsFunc(b, func(edit Edit) bool { return editOf(a, edit.Tag, edit.Occurrence) != nil })
}

func editOf(edits []Edit, tag string, occurrence int) *Edit {
	for i := range edits {
		if edits[i].Tag == tag && edits[i].Occurrence == occurrence {
			return &edits[i]
		}
	}
	return nil
}

// applyEdits returns the record with the edits made. No two of them may change the same field.
func applyEdits(r marc.Record, edits []Edit) marc.Record {
	// occurrences counts the fields of each tag that is edited, at the position of the tag's first edit.
	occurrences := make([]int, len(edits))
	fields := make([]marc.Field, 0, 64)
	for f := range r.Fields() {
		var edit *Edit
		if first := slices.IndexFunc(edits, func(e Edit) bool { return e.Tag == f.Tag() }); first >= 0 {
			occurrences[first]++
			edit = editOf(edits, f.Tag(), occurrences[first])
		}
		switch {
		case edit == nil, edit.Action == Replace && !isRegular(f):
			fields = append(fields, f)
		case edit.Action == Replace:
			fields = append(fields, replacement(f, *edit))
		}
	}
	for _, edit := range edits {
		if edit.Action == Add {
			fields = insertByTag(fields, replacement(marc.Field{}, edit))
		}
	}
	leader := r.Leader()
	if edit := editOf(edits, rule.LeaderTag, 1); edit != nil && edit.Action == Replace {
		leader = edit.Value
	}
	return marc.NewRecord(leader, fields...)
}

// insertByTag puts a field after the last one whose tag does not come later.
func insertByTag(fields []marc.Field, f marc.Field) []marc.Field {
	at := len(fields)
	for at > 0 && fields[at-1].Tag() > f.Tag() {
		at--
	}
	return slices.Insert(fields, at, f)
}

// isRegular reports whether a field is a value, or all indicators and subfields, so that writing it anew loses nothing.
func isRegular(f marc.Field) bool {
	if f.IsControl() {
		return true
	}
	ind1, ind2 := f.Indicators()
	return f == marc.DataField(f.Tag(), ind1, ind2, slices.Collect(f.Subfields())...)
}

// replacement writes an edit, which is in NFC, in the normal form of the field that it replaces.
func replacement(old marc.Field, edit Edit) marc.Field {
	if edit.Indicators == "" {
		return marc.ControlField(edit.Tag, edit.Value)
	}
	// spellings holds the old text of each subfield by its NFC, and letters that of each letter with its marks.
	spellings, letters := map[string]string{}, map[string]string{}
	for s := range old.Subfields() {
		composed := fold.NFC(s.Value)
		spellings[composed] = s.Value
		if composed == s.Value {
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
	if read1, read2 := marc21.Indicators(old); edit.Indicators != string([]rune{read1, read2}) {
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
