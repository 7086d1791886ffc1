package audit

import (
	"encoding/json"

	jsonv2 "github.com/go-json-experiment/json"

	"github.com/marcaudit/marcaudit/internal/text/message"
)

// Severity says how much a finding weighs.
type Severity string

// Errors and warnings each have a rate. Notices are only listed.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
	Notice  Severity = "notice"
)

// Family is the subject of a rule.
type Family string

// The families. Local is for a local rule that names no other.
const (
	Series Family = "series"
	Number Family = "number"
	Link   Family = "link"
	Record Family = "record"
	Local  Family = "local"
)

// Finding is one fault in one record. Its JSON form is stable, since databases keep it.
type Finding struct {
	// ID survives edits elsewhere in the record, and is unique within it.
	ID       string   `json:"id"`
	Rule     string   `json:"rule"`
	Severity Severity `json:"severity"`
	Tag      string   `json:"tag,omitempty"`
	// Occurrence counts from 1 among the fields with the tag. It is 0 for a field that is missing.
	Occurrence int    `json:"occurrence,omitempty"`
	Subfield   string `json:"subfield,omitempty"`
	// Field is the faulty field in line form, normalised to NFC.
	Field   string  `json:"field,omitempty"`
	Span    Span    `json:"span,omitzero"`
	Message Message `json:"message"`
	// Fix is the corrected or new field in the form of Field, if one follows.
	Fix string `json:"fix,omitempty"`
	// Safe means that the edits can be applied without the item in hand.
	Safe    bool     `json:"safe,omitempty"`
	Edits   []Edit   `json:"edits,omitempty"`
	Related *Related `json:"related,omitempty"`
	// Compared is the other field of the same record, where the finding compares two.
	Compared string `json:"compared,omitempty"`
	// Shared means that this record or the related one is wrong, and nothing tells which.
	// Such a finding counts in no institution's rate.
	Shared bool `json:"shared,omitempty"`
	// UNIMARC means that the record is in that format.
	UNIMARC bool `json:"unimarc,omitempty"`
}

// Span is the faulty part of [Finding.Field], in code points from 0, without End.
type Span struct {
	Start int `json:"start"`
	End   int `json:"end"`
}

// Action is what an [Edit] does to a field.
type Action string

// The actions of an edit.
const (
	Replace Action = "replace"
	Add     Action = "add"
	Remove  Action = "remove"
)

// Edit is a fix, or a part of one, for programs.
type Edit struct {
	Action Action `json:"action"`
	Tag    string `json:"tag"`
	// Occurrence names the field to replace or remove, in the record as it was checked.
	Occurrence int `json:"occurrence,omitempty"`
	// Indicators are two characters, with a space for a blank.
	Indicators string         `json:"indicators,omitempty"`
	Subfields  []EditSubfield `json:"subfields,omitempty"`
	// Value is the new content of a control field or of the leader, whose tag is LDR.
	Value string `json:"value,omitempty"`
}

// EditSubfield is a subfield of the field that an [Edit] writes.
type EditSubfield struct {
	Code  string `json:"code"`
	Value string `json:"value"`
}

// Related is the other record of a finding that compares two.
type Related struct {
	Record       string   `json:"record"`
	Title        string   `json:"title,omitempty"`
	Institutions []string `json:"institutions,omitempty"`
	// Field is the field of that record on which the finding rests, if any.
	Field string `json:"field,omitempty"`
}

// Message says what is wrong and what to do. It takes a language only when it is shown.
type Message struct {
	parts messageParts
}

type messageParts struct {
	ID   string        `json:"id,omitempty"`
	Args []message.Arg `json:"args,omitempty"`
	// Literal is the text of a local rule, which has no translations.
	Literal string `json:"literal,omitempty"`
}

// Text returns the message in "en", "cs" or "uk".
func (m Message) Text(language string) string {
	if m.parts.ID == "" {
		return m.parts.Literal
	}
	return message.For(language).Text(m.parts.ID, m.parts.Args...)
}

// MarshalJSON keeps the message in a form that can still take any language.
func (m Message) MarshalJSON() ([]byte, error) { return json.Marshal(m.parts) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (m *Message) UnmarshalJSON(data []byte) error { return jsonv2.Unmarshal(data, &m.parts) }
