package session

import (
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
)

const unspecified = 100

// Diagnostic is the server's reason for not doing something.
type Diagnostic struct {
	// Condition is the Bib-1 number. A diagnostic of another set is 100, "unspecified".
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
	// Gateways use 1, "permanent", for any failure of the database behind them.
	return d.is(1, 2, 14, 27, 28, 29, 30, 31, 32, 33, unspecified, 109, 112, 1014, 1015, 1018, 1019, 1020, 1026, 1027, 1074)
}

// AboutOneRecord reports whether the cause lies in a single record, so that those around it can be had.
func (d *Diagnostic) AboutOneRecord() bool { return d.is(15, 16, 17, 103, 104, 238, 1026, 1028) }

// AboutFormat reports whether the record syntax or the element set was refused.
func (d *Diagnostic) AboutFormat() bool { return d.is(24, 25, 106, 227, 238, 239, 1069, 1070) }

// OutOfReach reports whether a Present asked for positions that the server does not deliver.
func (d *Diagnostic) OutOfReach() bool { return d.is(12, 13) }

func (d *Diagnostic) truncates() bool { return d.is(12, 33) }

func (d *Diagnostic) is(conditions ...int) bool {
	return d != nil && slices.Contains(conditions, d.Condition)
}

// diagnostic reads an element that is known to hold one.
func (s *Session) diagnostic(element ber.Element) *Diagnostic {
	if found := s.findDiagnostic(element); found != nil {
		return found
	}
	return &Diagnostic{Condition: unspecified}
}

// findDiagnostic returns the first DefaultDiagFormat at any depth. Servers wrap
// it in lists, in EXTERNALs and, at Init, in several layers of user information.
func (s *Session) findDiagnostic(element ber.Element) *Diagnostic {
	const diagnosticSets, bib1 = "1.2.840.10003.4.", "1.2.840.10003.4.1"
	set := element.Child(ber.TagOID).OID()
	if condition, ok := element.Child(ber.TagInteger).Int(); ok && strings.HasPrefix(set, diagnosticSets) {
		detail := s.text(element.Child(ber.TagVisibleString)) + s.text(element.Child(ber.TagGeneralString))
		if set != bib1 {
			return &Diagnostic{unspecified, strings.TrimSpace(fmt.Sprintf("condition %d of set %s %s", condition, set, detail))}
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
