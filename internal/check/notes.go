package check

import (
	"fmt"
	"strings"
	"sync"
	"unicode"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// namedRepeats is how many records are named for one cause before the rest are only counted.
const namedRepeats = 10

// notes tells the user of records that were not checked as they came. It is safe for concurrent use.
type notes struct {
	tell    func(line string)
	nameAll bool

	mu     sync.Mutex
	causes map[string]*repeats
	// inOrder holds the causes that went past the limit.
	inOrder []*repeats
}

type repeats struct {
	what  string
	count int
}

// say tells something that is never summarised.
func (n *notes) say(format string, args ...any) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.tell(plaintext.Line(fmt.Sprintf(format, args...)))
}

// about tells what became of a record. Causes that differ only in numbers or in a closing quotation count as one.
func (n *notes) about(at place, what string) {
	cause, _, _ := strings.Cut(what, `: "`)
	key := strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return -1
		}
		return r
	}, cause)
	n.mu.Lock()
	defer n.mu.Unlock()
	seen := n.causes[key]
	if seen == nil {
		seen = &repeats{what: what}
		n.causes[key] = seen
	}
	seen.count++
	switch {
	case n.nameAll || seen.count <= namedRepeats:
		n.tell(plaintext.Line(at.String() + ": " + what))
	case seen.count == namedRepeats+1:
		n.inOrder = append(n.inOrder, seen)
	}
}

func (n *notes) summarise() {
	for _, r := range n.inOrder {
		n.say("and %d more like this (--verbose names them all): %s", r.count-namedRepeats, r.what)
	}
}

// place is where a record stands. All but the file may be missing.
type place struct {
	file          string
	position      int
	controlNumber string
	line          int
	offset        int64
}

func (p place) String() string {
	if p.position == 0 {
		return p.file
	}
	var details []string
	if p.controlNumber != "" {
		details = append(details, fmt.Sprintf("001 %.60s", p.controlNumber))
	}
	if p.line > 0 {
		details = append(details, fmt.Sprintf("line %d", p.line))
	} else if p.offset > 0 {
		details = append(details, fmt.Sprintf("byte %d", p.offset))
	}
	if details == nil {
		return fmt.Sprintf("%s: record %d", p.file, p.position)
	}
	return fmt.Sprintf("%s: record %d (%s)", p.file, p.position, strings.Join(details, ", "))
}
