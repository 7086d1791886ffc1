package answersheet

import (
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// Cause is why a file or a row was passed over, or what was assumed in reading it.
type Cause string

// Causes for which a file, or a sheet of it, is not read to its end.
const (
	TooLarge        Cause = "too-large"
	OtherFormat     Cause = "other-format"
	OutlookMessage  Cause = "outlook-message"
	Damaged         Cause = "damaged"
	UnclearEncoding Cause = "unclear-encoding"
	BrokenQuotes    Cause = "broken-quotes"
	NoAttachment    Cause = "no-attachment"
	NoList          Cause = "no-list"
	NoIDColumn      Cause = "no-id-column"
	NoAnswerColumn  Cause = "no-answer-column"
)

// Causes for which a row is passed over.
const (
	UnreadableAnswer Cause = "unreadable-answer"
	CommentOnly      Cause = "comment-only"
	MisplacedAnswer  Cause = "misplaced-answer"
	NoID             Cause = "no-id"
	DamagedID        Cause = "damaged-id"
	Conflict         Cause = "conflict"
	UnknownFinding   Cause = "unknown-finding"
	ClosedFinding    Cause = "closed-finding"
	AlreadyMended    Cause = "already-mended"
	MixedRow         Cause = "mixed-row"
	UnknownSource    Cause = "unknown-source"
	WhichSource      Cause = "which-source"
	WhichLibrary     Cause = "which-library"
	OtherLibrary     Cause = "other-library"
)

// Causes of notes.
const (
	CodePage       Cause = "code-page"
	GuessedAnswer  Cause = "guessed-answer"
	GuessedComment Cause = "guessed-comment"
	UnreadColumn   Cause = "unread-column"
	NoAnswers      Cause = "no-answers"
)

// Place is where something stands in what was imported.
type Place struct {
	// File is the file's name, followed by those of the attachments that lead to the sheet.
	File string
	// Sheet is empty for CSV, and Row is 0 where a whole file or sheet is meant.
	Sheet string
	Row   int
}

// Text words the place in "en", "cs" or "uk".
func (p Place) Text(language string) string {
	words, parts := message.For(language), []string{plaintext.Line(p.File)}
	if p.Sheet != "" {
		parts = append(parts, words.Text("answer.place.sheet", message.With("Name", brief(p.Sheet))))
	}
	if p.Row > 0 {
		parts = append(parts, words.Text("answer.place.row", message.With("Row", strconv.Itoa(p.Row))))
	}
	return strings.Join(parts, ", ")
}

// Problem is something that the person who imports must be told.
type Problem struct {
	Place Place
	// Finding is the row's ID, if it has one.
	Finding string
	Cause   Cause
	// Value is what the cause's text quotes, such as the cell that cannot be read.
	Value string
}

// Text says what is wrong and what to do, in "en", "cs" or "uk". It leaves out the place.
func (p Problem) Text(language string) string {
	return message.For(language).Text("answer.cause."+string(p.Cause), message.With("Value", brief(p.Value)))
}

func brief(text string) string {
	const most = 300
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return plaintext.Line(text)
}
