package institutions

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

const saveAgain = "save it from the spreadsheet as XLSX, or as \"CSV UTF-8\""

// readCSV tries each separator, and keeps the one that shows the most headings.
func readCSV(content []byte) (sheet, error) {
	text, err := decode(content)
	if err != nil {
		return sheet{}, err
	}
	text = regexp.MustCompile("\r*\n|\r").ReplaceAllLiteralString(strings.TrimLeft(text, "\ufeff"), "\n")
	separators := ",;\t|"
	if first, rest, _ := strings.Cut(text, "\n"); strings.HasPrefix(strings.ToLower(strings.TrimPrefix(first, `"`)), "sep=") {
		// Excel does not show this line as a row.
		text = rest
		if named := strings.TrimPrefix(first, `"`)[len("sep="):]; named != "" && named[0] != '"' && named[0] < utf8.RuneSelf {
			separators = named[:1] + separators
		}
	}
	var best sheet
	most := 0
	for _, separator := range separators {
		rows, rowsErr := split(text, separator)
		if known := findHeader(rows).columns.known(); known > most {
			best, most, err = sheet{rows: rows}, known, rowsErr
		}
	}
	return best, err
}

func decode(content []byte) (string, error) {
	if charset.IsWide(content) {
		decoded, err := io.ReadAll(charset.FromWide(bytes.NewReader(content), content))
		return string(decoded), err
	}
	switch {
	case len(bytes.TrimSpace(content)) == 0:
		return "", errors.New("the file is empty; it needs a row with the headings code, name, email and language, and a row for each library")
	case bytes.IndexByte(bytes.TrimRight(content, "\x00"), 0) >= 0, bytes.HasPrefix(content, []byte("%PDF")):
		return "", errors.New("this is neither CSV nor XLSX; " + saveAgain)
	case utf8.Valid(content):
		return string(content), nil
	}
	set := charset.DetectCodePage(content)
	if set == nil || charset.IsMostlyUTF8(content) {
		return "", fmt.Errorf("line %d is not in UTF-8, and the file's character set is not clear; %s", firstLineNotUTF8(content), saveAgain)
	}
	decoded, err := set.Append(nil, content)
	return string(decoded), err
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
func split(text string, separator rune) (rows []row, err error) {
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
			return rows, fmt.Errorf("row %d: a cell starts with a quotation mark and does not end with one; close the quotes right before the separator, or %s", number, saveAgain)
		}
		for i, cell := range cells {
			innerBreaks += strings.Count(cell, "\n")
			cells[i] = clean(cell)
		}
		rows = append(rows, row{number, cells})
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
