package audit

import (
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// Serial is a record's place in the graph of title changes. Its JSON form is stable, since databases keep it.
type Serial struct {
	Key          int64    `json:"key"`
	ID           string   `json:"record"`
	Title        string   `json:"title"`
	ISSN         string   `json:"issn,omitempty"`
	Institutions []string `json:"institutions,omitempty"`
	// Began and Ended are years, or 0 where the record does not tell.
	Began   int          `json:"began,omitempty"`
	Ended   int          `json:"ended,omitempty"`
	Current bool         `json:"current,omitempty"`
	Links   []SerialLink `json:"links,omitempty"`
}

// SerialLink is a link of a [Serial] to an earlier or later title, or one that it lacks.
type SerialLink struct {
	Tag string `json:"tag"`
	// Occurrence is 0 for a link that is missing.
	Occurrence int `json:"occurrence,omitempty"`
	// Type is the second indicator. It is empty in UNIMARC, where the tag tells the type.
	Type string `json:"type"`
	// Result tells the link that names the result of a merger from those that name partners.
	Result bool `json:"result,omitempty"`
	// Title is the other serial as the link names it.
	Title string `json:"title"`
	// Target is the key of the record that the link resolves to, or 0.
	Target int64 `json:"target,omitempty"`
	// Broken is the ID of the rule that faults the link, or "".
	Broken string `json:"broken,omitempty"`
}

// Note returns the display note that the link's type generates, such as "Continued by", in "en", "cs" or "uk".
func (l SerialLink) Note(language string) string {
	return message.For(language).Text(l.noteID())
}

func (l SerialLink) noteID() string {
	// The notes go by the tags and types of MARC 21.
	role := dialects.LinkRole(l.Tag, l.Type)
	notes, linkType := "history.note."+marc21.LinkTag(role)+".", string(marc21.LinkType(role))
	switch {
	case l.Result:
		return notes + "result"
	case message.For("en").Has(notes + linkType):
		return notes + linkType
	}
	return notes + "unknown"
}
