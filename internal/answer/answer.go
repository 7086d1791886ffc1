// Package answer names what a library can say of a finding, and what can come of it.
package answer

import "github.com/marcaudit/marcaudit/internal/text/message"

// Kind is one of the choices in a sheet's drop-down. Databases and scripts rely on its values.
type Kind string

// The answers.
const (
	Right      Kind = "right"
	Mended     Kind = "mended"
	CannotMend Kind = "cannot-mend"
)

// Kinds are in the order of the drop-down.
var Kinds = []Kind{Right, Mended, CannotMend}

// Label returns the answer as the drop-down of a language has it.
func (k Kind) Label(language string) string {
	return message.For(language).Text("answer.kind." + string(k))
}

// State is what has come of an answer. Databases and scripts rely on its values.
type State string

// The QA team accepts or rejects Right and CannotMend, and a harvest does so for Mended.
const (
	Waiting  State = "waiting"
	Accepted State = "accepted"
	Rejected State = "rejected"
	// Closed means that the finding went away, or its text changed, before anything was decided.
	Closed State = "closed"
)

// Undecided reports whether an answer waits for the QA team. A Mended waits for a harvest instead.
func Undecided(kind Kind, state State) bool { return state == Waiting && kind != Mended }

// Outcome says in a few words what has come of an answer.
func Outcome(kind Kind, state State, language string) string {
	if kind == Mended {
		return message.For(language).Text("answer.check." + string(state))
	}
	return message.For(language).Text("answer.state." + string(state))
}
