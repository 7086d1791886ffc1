package harvest

import "time"

// DateGap is a stretch of datestamps whose records a server would not list. Databases keep its JSON form.
type DateGap struct {
	// From and Until are zero where the stretch is open.
	From  time.Time `json:"from,omitzero"`
	Until time.Time `json:"until,omitzero"`
	// Cause quotes the server.
	Cause string `json:"cause,omitempty"`
}

// String names the gap for a person.
func (g DateGap) String() string {
	text := "a gap: the server does not list the records changed"
	if !g.From.IsZero() {
		text += " from " + g.From.UTC().Format(time.RFC3339)
	}
	if !g.Until.IsZero() {
		text += " until " + g.Until.UTC().Format(time.RFC3339)
	}
	return text + " (" + g.Cause + ")"
}
