// Package causes sorts failures into the kinds that a librarian is told of, in any language. An error keeps
// its English text, which is for logs and for IT.
package causes

import (
	"cmp"
	"errors"
	"fmt"
)

// Kind names a message that says what happened and what to do. Databases keep these values.
type Kind string

// The kinds of failure of a server, of its list of records, of files and of our own side.
const (
	Unknown Kind = ""

	Unreachable Kind = "unreachable"
	Certificate Kind = "certificate"
	TimedOut    Kind = "timed-out"
	Denied      Kind = "denied"
	Address     Kind = "address"
	ServerFault Kind = "server-fault"
	Busy        Kind = "busy"
	Query       Kind = "query"
	Format      Kind = "format"
	TooLarge    Kind = "too-large"

	NoRecords Kind = "no-records"
	Window    Kind = "window"
	Split     Kind = "split"
	CutShort  Kind = "cut-short"
	Paging    Kind = "paging"
	Changing  Kind = "changing"
	Withheld  Kind = "withheld"
	DateGap   Kind = "date-gap"

	NoFile       Kind = "no-file"
	NotMARC      Kind = "not-marc"
	Damaged      Kind = "damaged"
	Archive      Kind = "archive"
	FilesChanged Kind = "files-changed"

	NoneReadable Kind = "none-readable"
	Deletions    Kind = "deletions"
	Settings     Kind = "settings"
	Database     Kind = "database"
)

// MessageID names the kind's message.
func (k Kind) MessageID() string { return "cause." + string(cmp.Or(k, "unknown")) }

type markedError struct {
	error
	kind Kind
}

func (e markedError) Unwrap() error { return e.error }

// Mark gives an error the kind, and leaves its text as it is. It returns nil for nil.
func (k Kind) Mark(err error) error {
	if err == nil || k == Unknown {
		return err
	}
	return markedError{err, k}
}

// Errorf is [fmt.Errorf] for an error of the kind.
func (k Kind) Errorf(format string, args ...any) error { return k.Mark(fmt.Errorf(format, args...)) }

// Of returns the kind with which an error was last marked.
func Of(err error) Kind {
	marked, _ := errors.AsType[markedError](err)
	return marked.kind
}
