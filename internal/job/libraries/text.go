package libraries

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// WriteText writes the list for people.
func (l List) WriteText(out io.Writer) error {
	if len(l.Libraries) == 0 {
		_, err := io.WriteString(out, "No libraries are listed. Name a spreadsheet of them with institutions_file, or add [[institution]] tables.\n")
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	l.writeColumns(table)
	fmt.Fprintln(table, "CODE\tRECORDS\tLANGUAGE\tNAME\tEMAIL")
	for _, library := range l.Libraries {
		code, records := library.Code, "-"
		if len(library.Aliases) > 0 {
			code += " (" + strings.Join(library.Aliases, ", ") + ")"
		}
		if l.Audited {
			records = message.For("en").Number(library.Records)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", plaintext.Line(code), records, library.Language,
			plaintext.Line(library.Name), plaintext.Line(strings.Join(library.Email, ", ")))
	}
	l.writeUnused(table)
	return table.Flush()
}

func (l List) writeColumns(table io.Writer) {
	if l.File == "" {
		return
	}
	fmt.Fprintf(table, "Columns of %s:\n", plaintext.Line(l.File))
	for _, column := range l.Columns {
		heading, use := column.Heading, "ignored"
		if column.Sheet != "" {
			heading = column.Sheet + ": " + heading
		}
		if column.Use != "" {
			use = "used as " + column.Use
		}
		fmt.Fprintf(table, "  %s\t%s\n", plaintext.Line(heading), use)
	}
	fmt.Fprintln(table)
}

func (l List) writeUnused(out io.Writer) {
	if !l.Audited {
		fmt.Fprintln(out, "\nThere is no audit yet, so the records are not counted.")
		return
	}
	gap := "\n"
	for _, library := range l.Libraries {
		if library.Records > 0 {
			continue
		}
		line := "No record has the code " + library.Code + foreignLetter(library.Code) + "."
		if len(library.Near) > 0 {
			line += " Near codes in the records: " + strings.Join(library.Near, ", ") + "."
		}
		fmt.Fprintln(out, gap+plaintext.Line(line))
		gap = ""
	}
}

// foreignLetter points out a Cyrillic letter among Latin ones, since the code looks right without that.
func foreignLetter(code string) string {
	isLatin := func(r rune) bool { return unicode.Is(unicode.Latin, r) }
	for _, r := range code {
		if unicode.Is(unicode.Cyrillic, r) && strings.ContainsFunc(code, isLatin) {
			return fmt.Sprintf(", in which %c is a Cyrillic letter", r)
		}
	}
	return ""
}
