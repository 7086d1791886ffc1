package desk

import (
	"strings"

	"github.com/marcaudit/marcaudit/internal/answersheet"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// notice tells what has become of a request. It takes a language only when it is shown.
type notice struct {
	// ID names the message, and Args are the names and values of its placeholders in turn.
	ID   string
	Args []string
	// Problem takes the place of ID, for a returned sheet.
	Problem *answersheet.Problem
	Bad     bool
	// Points go in a list under the text.
	Points []*notice
	// Details are the program's own words, which are in English.
	Details []string
	// message takes the place of all this, for a preview.
	message *mail.Message
}

func done(id string, args ...string) *notice { return &notice{ID: id, Args: args} }

// trouble takes a cause that may be nil.
func trouble(id string, cause error) *notice {
	n := &notice{ID: id, Bad: true}
	if cause != nil {
		for line := range strings.SplitSeq(strings.TrimSpace(cause.Error()), "\n") {
			n.Details = append(n.Details, plaintext.Line(line))
		}
	}
	return n
}

// Text is for the templates.
func (n *notice) Text(language string) string {
	if n.Problem != nil {
		return n.Problem.Place.Text(language) + ": " + n.Problem.Text(language)
	}
	return message.For(language).Text(n.ID, arguments(n.Args)...)
}

// refusal is an error that has words for the person.
type refusal struct {
	status int
	*notice
}

func (r *refusal) Error() string { return r.Text("en") }

func refuse(status int, id string, args ...string) error {
	return &refusal{status, &notice{ID: id, Args: args, Bad: true}}
}
