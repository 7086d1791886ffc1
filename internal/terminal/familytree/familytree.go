// Package familytree prints the history of a serial's titles for a terminal.
package familytree

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
)

// Family is the serials of one source that are connected with the first of them.
type Family struct {
	Source  string
	Serials []audit.Serial
	// Cut tells that the family has more serials than these.
	Cut bool
}

type tree struct {
	*message.Printer
	text strings.Builder
	// numbers holds each serial's place in the tree, by key.
	numbers map[int64]int
	rules   []audit.Rule
}

// Write prints a family from its earliest title on, in "en", "cs" or "uk".
func Write(out io.Writer, f Family, language string) error {
	t := &tree{Printer: message.For(language), numbers: map[int64]int{}, rules: audit.Rules()}
	serials := inOrder(f.Serials)
	for i, s := range serials {
		t.numbers[s.Key] = i + 1
	}
	t.line(t.Text("history.tree.heading", message.With("Title", f.Serials[0].Title), message.With("Source", f.Source)))
	for _, s := range serials {
		t.serial(s, s.Key == f.Serials[0].Key && len(serials) > 1)
	}
	if f.Cut {
		t.line("")
		t.line(t.Text("history.tree.cut"))
	}
	_, err := io.WriteString(out, t.text.String())
	return err
}

func (t *tree) line(text string) { t.text.WriteString(plaintext.Line(text) + "\n") }

func (t *tree) serial(s audit.Serial, asked bool) {
	number := fmt.Sprintf("[%d] ", t.numbers[s.Key])
	head := number + s.Title
	if years := view.Years(s); years != "" {
		head += " (" + years + ")"
	}
	if asked {
		head += "  ◀"
	}
	t.line("")
	t.line(head)
	details := slices.Concat([]string{t.Text("history.tree.record") + " " + s.ID}, slices.DeleteFunc(slices.Clone(s.Institutions), isNoInstitution))
	if s.ISSN != "" {
		details = append(details, "ISSN "+s.ISSN)
	}
	indent := strings.Repeat(" ", len(number))
	t.line(indent + strings.Join(details, ", "))

	// A missing link stands where it would be added.
	links := slices.SortedStableFunc(slices.Values(s.Links), func(a, b audit.SerialLink) int { return cmp.Compare(position(a), position(b)) })
	for i, l := range links {
		branch, trunk := "├─ ", "│  "
		if i == len(links)-1 {
			branch, trunk = "└─ ", "   "
		}
		t.link(l, indent+branch, indent+trunk)
	}
}

func isNoInstitution(code string) bool {
	return code == audit.Unattributed || code == audit.OtherAgencies
}

func position(l audit.SerialLink) int {
	switch {
	case view.NamesEarlier(l):
		return 0
	case l.Result:
		return 2
	}
	return 1
}

func (t *tree) link(l audit.SerialLink, branch, trunk string) {
	text := l.Note(t.Language()) + ": " + l.Title
	if number := t.numbers[l.Target]; number != 0 {
		text += fmt.Sprintf(" [%d]", number)
	} else if l.Target == 0 {
		text += " (" + t.Text("history.tree.unresolved") + ")"
	}
	if l.Broken == "" {
		t.line(branch + text)
		return
	}
	fault := l.Broken
	if rule, err := audit.FindRule(t.rules, l.Broken); err == nil {
		fault = rule.Title(t.Language()) + " (" + l.Broken + ")"
	}
	t.line(branch + "✗ " + text)
	t.line(trunk + "  " + l.Tag + ": " + fault)
}

// inOrder puts each serial after those that it came from, and otherwise goes by the years.
func inOrder(serials []audit.Serial) (ordered []audit.Serial) {
	type step struct{ earlier, later int64 }
	steps := map[step]bool{}
	for _, s := range serials {
		for _, l := range s.Links {
			switch {
			case view.NamesEarlier(l):
				steps[step{l.Target, s.Key}] = true
			case !view.NamesPartner(l):
				steps[step{s.Key, l.Target}] = true
			}
		}
	}
	byYear := slices.SortedFunc(slices.Values(serials), func(a, b audit.Serial) int {
		return cmp.Or(cmp.Compare(cmp.Or(a.Began, a.Ended), cmp.Or(b.Began, b.Ended)), cmp.Compare(a.ID, b.ID))
	})
	seen := map[int64]bool{}
	var place func(audit.Serial)
	place = func(s audit.Serial) {
		if seen[s.Key] {
			return
		}
		seen[s.Key] = true
		for _, other := range byYear {
			// Two serials that each claim to precede the other are left to their years.
			if steps[step{other.Key, s.Key}] && !steps[step{s.Key, other.Key}] {
				place(other)
			}
		}
		ordered = append(ordered, s)
	}
	for _, s := range byYear {
		place(s)
	}
	return ordered
}
