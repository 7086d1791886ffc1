// Package spreadsheet reads the cells of CSV and XLSX files as people save them.
package spreadsheet

import (
	"errors"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Sheet is a worksheet, or with no name a CSV file.
type Sheet struct {
	Name   string
	Hidden bool
	// CodePage names the character set that was detected for a CSV file, and is empty for Unicode.
	CodePage string
	Rows     []Row
}

// Row has the number that a spreadsheet shows beside it.
type Row struct {
	Number int
	Cells  []string
}

// mostCells bounds the memory for one file. The empty cells to the left of a filled one count too.
const mostCells = 8_000_000

// ErrTooManyCells is returned for a file that would take too much memory.
var ErrTooManyCells = errors.New("it has more than 8 million cells")

// clean drops what cannot be seen in a cell: blanks around it, and the invisible characters that pasting brings.
func clean(cell string) string {
	cell = strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			return r
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Cf, r) && r != '\u200d':
			return -1
		}
		return r
	}, norm.NFC.String(cell)))
	// This is how exports keep Excel from dropping leading zeros.
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}
