package audit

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

// SerialLink is a 780 or 785 of a [Serial], or one that it lacks.
type SerialLink struct {
	Tag string `json:"tag"`
	// Occurrence is 0 for a link that is missing.
	Occurrence int `json:"occurrence,omitempty"`
	// Type is the second indicator.
	Type string `json:"type"`
	// Title is the other serial as the link names it.
	Title string `json:"title"`
	// Target is the key of the record that the link resolves to, or 0.
	Target int64 `json:"target,omitempty"`
	// Broken is the ID of the rule that faults the link, or "".
	Broken string `json:"broken,omitempty"`
}
