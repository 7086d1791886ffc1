package session

import (
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
)

// Bib-1 conditions that change what a client does next.
const (
	TooManyRecords       = 12
	OutOfRange           = 13
	PresentFailed        = 14
	ExceedsMessageSize   = 16
	ExceedsRecordSize    = 17
	ResultSetDeleted     = 27
	NoSuchResultSet      = 30
	NotInRequestedSyntax = 238
	Unspecified          = 100
)

// Diagnostic is the server's reason for not doing something.
type Diagnostic struct {
	// Condition is the Bib-1 number. A diagnostic of another set is [Unspecified].
	Condition int
	Detail    string
}

func (d *Diagnostic) Error() string {
	words := conditions[d.Condition]
	if words == "" {
		words = "the server refused the request"
	}
	if d.Detail == "" {
		return fmt.Sprintf("%s (Bib-1 diagnostic %d)", words, d.Condition)
	}
	return fmt.Sprintf("%s (Bib-1 diagnostic %d: %s)", words, d.Condition, d.Detail)
}

// Temporary reports whether the same request may succeed later.
func (d *Diagnostic) Temporary() bool {
	// Servers use 1, "permanent", for any failure of the database behind them.
	return slices.Contains([]int{1, 2, PresentFailed, ResultSetDeleted, 28, 29, NoSuchResultSet, 31, 32, 33, Unspecified,
		109, 112, 1014, 1015, 1018, 1019, 1020, 1026, 1027, 1074}, d.Condition)
}

func (d *Diagnostic) truncatesResult() bool {
	return d != nil && slices.Contains([]int{TooManyRecords, 32, 33}, d.Condition)
}

// diagnostic reads an element that is known to hold one.
func (s *Session) diagnostic(element ber.Element) *Diagnostic {
	if found := s.findDiagnostic(element); found != nil {
		return found
	}
	return &Diagnostic{Condition: Unspecified}
}

// findDiagnostic returns the first DefaultDiagFormat at any depth. Servers wrap
// it in lists, in EXTERNALs and, at Init, in several layers of user information.
func (s *Session) findDiagnostic(element ber.Element) *Diagnostic {
	const diagnosticSets, bib1 = "1.2.840.10003.4.", "1.2.840.10003.4.1"
	set := element.Child(ber.TagOID).OID()
	if condition, ok := element.Child(ber.TagInteger).Int(); ok && strings.HasPrefix(set, diagnosticSets) {
		detail := s.text(element.Child(ber.TagVisibleString)) + s.text(element.Child(ber.TagGeneralString))
		if set != bib1 {
			return &Diagnostic{Unspecified, strings.TrimSpace(fmt.Sprintf("condition %d of set %s %s", condition, set, detail))}
		}
		return &Diagnostic{condition, detail}
	}
	for child := range element.Children() {
		if found := s.findDiagnostic(child); found != nil {
			return found
		}
	}
	return nil
}
