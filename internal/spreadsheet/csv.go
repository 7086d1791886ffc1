package spreadsheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// The files that are no CSV at all.
var (
	ErrEmpty   = errors.New("the file is empty")
	ErrNotText = errors.New("this is neither CSV nor XLSX")
)

// EncodingError is a file whose character set cannot be told.
type EncodingError struct{ Line int }

func (e EncodingError) Error() string {
	return fmt.Sprintf("line %d is not in UTF-8, and the file's character set is not clear", e.Line)
}

// QuoteError is a cell that would swallow the cells and rows after it.
type QuoteError struct{ Row int }

func (e QuoteError) Error() string {
	return fmt.Sprintf("row %d: a cell starts with a quotation mark and does not end with one", e.Row)
}

var lineEnd = regexp.MustCompile("\r*\n|\r")

// ReadCSV tries each separator, and keeps the one whose rows score highest. A score of 0 gives no rows.
// With a [QuoteError] it returns the rows before the broken one.
func ReadCSV(content []byte, score func([]Row) int) (Sheet, error) {
	text, codePage, err := decode(content)
	if err != nil {
		return Sheet{}, err
	}
	text = lineEnd.ReplaceAllLiteralString(strings.TrimLeft(text, "\ufeff"), "\n")
	separators := ",;\t|"
	if first, rest, _ := strings.Cut(text, "\n"); strings.HasPrefix(strings.ToLower(strings.TrimPrefix(first, `"`)), "sep=") {
		// Excel does not show this line as a row.
		text = rest
		if named := strings.TrimPrefix(first, `"`)[len("sep="):]; named != "" && named[0] != '"' && named[0] < utf8.RuneSelf {
			separators = named[:1] + separators
		}
	}
	best, highest := Sheet{CodePage: codePage}, 0
	for _, separator := range separators {
		if strings.Count(text, string(separator))+strings.Count(text, "\n") > mostCells {
			return Sheet{}, ErrTooManyCells
		}
		rows, rowsErr := split(text, separator)
		if points := score(rows); points > highest {
			best.Rows, highest, err = rows, points, rowsErr
		}
	}
	return best, err
}

func decode(content []byte) (text, codePage string, err error) {
	if charset.IsWide(content) {
		decoded, err := io.ReadAll(charset.FromWide(bytes.NewReader(content), content))
		return string(decoded), "", err
	}
	switch {
	case len(bytes.TrimSpace(content)) == 0:
		return "", "", ErrEmpty
	case bytes.IndexByte(bytes.TrimRight(content, "\x00"), 0) >= 0, bytes.HasPrefix(content, []byte("%PDF")):
		return "", "", ErrNotText
	case utf8.Valid(content):
		return string(content), "", nil
	}
	set := charset.DetectCodePage(content)
	if set == nil || charset.IsMostlyUTF8(content) {
		return "", "", EncodingError{firstLineNotUTF8(content)}
	}
	decoded, err := set.Append(nil, content)
	return string(decoded), set.String(), err
}

func firstLineNotUTF8(content []byte) int {
	number := 1
	for line := range bytes.Lines(content) {
		if !utf8.Valid(line) {
			break
		}
		number++
	}
	return number
}

// split returns the rows up to the first whose quotes are broken.
func split(text string, separator rune) (rows []Row, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	// A typed list has quotes inside names.
	reader.LazyQuotes = true
	innerBreaks := 0
	for {
		start := reader.InputOffset()
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		line, _ := reader.FieldPos(0)
		number := line - innerBreaks
		if raw := text[start:reader.InputOffset()]; !quotesClose(raw, separator) {
			return rows, QuoteError{number}
		}
		for i, cell := range cells {
			innerBreaks += strings.Count(cell, "\n")
			cells[i] = clean(cell)
		}
		rows = append(rows, Row{number, cells})
	}
}

// quotesClose reports whether each quoted cell of a row ends where it should.
// One that does not would swallow the cells and rows after it.
func quotesClose(raw string, separator rune) bool {
	for rest := strings.TrimLeft(raw, "\n"); rest != ""; {
		if quoted, found := strings.CutPrefix(strings.TrimLeft(rest, " "), `"`); found {
			_, after, closed := strings.Cut(quoted, `"`)
			for closed && strings.HasPrefix(after, `"`) {
				_, after, closed = strings.Cut(after[1:], `"`)
			}
			if !closed || after != "" && after[0] != '\n' && rune(after[0]) != separator {
				return false
			}
			rest = after
		}
		_, rest, _ = strings.Cut(rest, string(separator))
	}
	return true
}
