package answersheet

import (
	"regexp"
	"strings"
	"sync"

	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// longestWord, in bytes, spares the folding of cells that can be neither a heading nor an answer.
const longestWord = 100

// otherWords are what people type where there is no drop-down. "OK", "yes" and "correct"
// are not among them, since they can also mean that the finding is right.
var otherWords = map[answer.Kind][]string{
	answer.Right:      {"record is right", "správný", "je správně", "правильний", "вірно"},
	answer.Mended:     {"fixed", "corrected", "opraven", "opravené", "виправлений"},
	answer.CannotMend: {"can't mend", "cannot fix", "can't fix", "nejde opravit", "не можна виправити", "не можемо виправити"},
}

var answerWords = sync.OnceValue(func() map[string]answer.Kind {
	words := map[string]answer.Kind{}
	for _, kind := range answer.Kinds {
		for _, language := range message.Languages {
			words[fold.Key(kind.Label(language))] = kind
		}
		for _, word := range otherWords[kind] {
			words[fold.Key(word)] = kind
		}
	}
	return words
})

// kindOf returns "" for a cell that is no answer, or one with a question mark.
func kindOf(cell string) answer.Kind {
	if cell == "" || len(cell) > longestWord || strings.Contains(cell, "?") {
		return ""
	}
	return answerWords()[fold.Key(cell)]
}

// role is what a column holds.
type role int

const (
	// unheaded has no heading, and foreign one that we did not write.
	unheaded role = iota
	foreign
	unused
	idColumn
	answerColumn
	commentColumn
	sourceColumn
	libraryColumn
	recordColumn
	ruleColumn
	titleColumn
)

// releasedHeadings have been reworded since, but libraries still have sheets with them.
var releasedHeadings = map[string]role{
	"Lze bez dokumentu": unused, "Можна без документа": unused, "Нове": unused, "Код зауваження": idColumn,
}

// written lists the columns in the order in which reports write them, with the messages of their headings.
var written = []struct {
	heading string
	role    role
}{
	{"report.column.record", recordColumn}, {"report.column.local-number", unused}, {"report.column.title", titleColumn},
	{"report.column.severity", unused}, {"report.column.problem", unused}, {"report.column.field", unused},
	{"report.column.fix", unused}, {"report.column.message", unused}, {"report.column.safe", unused},
	{"report.column.new", unused}, {"report.column.recent", unused}, {"report.column.first-seen", unused},
	{"report.column.tag", unused}, {"report.column.related", unused}, {"report.column.source", sourceColumn},
	{"report.column.rule", ruleColumn}, {"report.column.finding", idColumn}, {"report.column.link", unused},
	{"report.column.evidence", unused}, {"report.column.shared", unused}, {"report.library", libraryColumn},
	{"answer.column.answer", answerColumn}, {"answer.column.comment", commentColumn},
}

var headings = sync.OnceValue(func() map[string]role {
	roles := map[string]role{"finding": idColumn, "answers": answerColumn, "comments": commentColumn}
	for heading, role := range releasedHeadings {
		roles[fold.Key(heading)] = role
	}
	for _, column := range written {
		for _, language := range message.Languages {
			roles[fold.Key(message.For(language).Text(column.heading))] = column.role
		}
	}
	return roles
})

func roleOf(heading string) role {
	if heading == "" {
		return unheaded
	}
	if len(heading) > longestWord {
		return foreign
	}
	return max(foreign, headings()[fold.Key(heading)])
}

const idLength = 10

var (
	wholeID = regexp.MustCompile(`^[0-9a-hjkmnp-tv-z]{10}$`)
	// shortNumber is what a spreadsheet leaves of an ID of digits that starts with zeros.
	shortNumber = regexp.MustCompile(`^[1-9][0-9]{6,8}$`)
)

// readID returns "" for a cell that is no ID, such as a date or a number with an exponent.
func readID(cell string) string {
	id := strings.ToLower(strings.TrimPrefix(cell, "'"))
	if shortNumber.MatchString(id) {
		return strings.Repeat("0", idLength-len(id)) + id
	}
	return wholeID.FindString(id)
}

// looksLikeID is stricter than readID, so that a column of record numbers is not taken for the IDs.
func looksLikeID(cell string) bool {
	return len(cell) == idLength && wholeID.MatchString(cell) && strings.Trim(cell[3:], "0123456789") != ""
}

// unguard drops the apostrophe that keeps a spreadsheet from running text as a formula.
func unguard(cell string) string {
	rest, guarded := strings.CutPrefix(cell, "'")
	if guarded && strings.IndexAny(strings.TrimLeft(rest, " "), "=+-@") == 0 {
		return rest
	}
	return cell
}
