package session

import (
	"context"
	"errors"
	"fmt"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
	"github.com/marcaudit/marcaudit/harvest/z3950/internal/pqf"
)

// resultSet is the only name that a server must accept without having agreed to named result sets.
const resultSet = "default"

// The OIDs of record syntaxes.
const (
	UNIMARC = "1.2.840.10003.5.1"
	USMARC  = "1.2.840.10003.5.10"
	OPAC    = "1.2.840.10003.5.102"
	XML     = "1.2.840.10003.5.109.10"
)

// ErrNotOctets is matched by the error of a record in a structured syntax, such as SUTRS or GRS-1.
var ErrNotOctets = errors.New("the record is neither MARC nor XML")

// Result is what a search found.
type Result struct {
	Count int
	// Estimated means that the result set is whole, but may be larger or smaller than Count.
	Estimated bool
	// Truncated means that the result set lacks some of what matches. Count may be that of either.
	Truncated bool
}

// Record is one position of a result set.
type Record struct {
	// Data is ISO 2709 or XML, already taken out of an OPAC record.
	Data []byte
	// Err stands in place of Data. It is a [Diagnostic] if the server said why.
	Err error
}

// Search replaces the session's result set.
func (s *Session) Search(ctx context.Context, query pqf.Query) (Result, error) {
	var databases [][]byte
	for _, name := range s.settings.Databases {
		databases = append(databases, ber.String(ber.Context+105, name))
	}
	answer, err := s.exchange(ctx, searchResponse, ber.Constructed(searchRequest,
		// These three bounds keep records out of the answer.
		ber.Int(ber.Context+13, 0), ber.Int(ber.Context+14, 1), ber.Int(ber.Context+15, 0),
		ber.Bool(ber.Context+16, true),
		ber.String(ber.Context+17, resultSet),
		ber.Constructed(ber.Context+18, databases...),
		ber.Constructed(ber.Context+21, query.Encode()),
	))
	if err != nil {
		return Result{}, err
	}
	const subset, interim, estimate = 1, 2, 4
	count, counted := answer.Child(ber.Context + 23).Int()
	status, _ := answer.Child(ber.Context + 26).Int()
	diagnostic := s.refusal(answer)
	truncated := status == subset || status == interim || diagnostic.truncates()
	switch {
	case count > 0 && truncated:
		return Result{Count: count, Truncated: true}, nil
	case diagnostic != nil:
		return Result{}, diagnostic
	case !answer.Child(ber.Context + 22).Bool():
		return Result{}, errors.New("the search failed, and the server gave no reason")
	case !counted || count < 0:
		return Result{}, errors.New("the server's answer to the search has no count")
	}
	return Result{Count: count, Estimated: status == estimate}, nil
}

// Present asks for count records from the 1-based position start. The server may send fewer.
func (s *Session) Present(ctx context.Context, start, count int, syntax, elementSet string) ([]Record, error) {
	answer, err := s.exchange(ctx, presentResponse, ber.Constructed(presentRequest,
		ber.String(ber.Context+31, resultSet),
		ber.Int(ber.Context+30, start),
		ber.Int(ber.Context+29, count),
		ber.Constructed(ber.Context+19, ber.String(ber.Context+0, elementSet)),
		ber.OID(ber.Context+104, syntax),
	))
	if err != nil {
		return nil, err
	}
	if diagnostic := s.refusal(answer); diagnostic != nil {
		return nil, diagnostic
	}
	var records []Record
	for named := range answer.Child(ber.Context + 28).Children() {
		if len(records) == count {
			return nil, fmt.Errorf("the server sent more than the %d records asked for", count)
		}
		records = append(records, s.record(named.Child(ber.Context+1).First()))
	}
	const failure = 5
	if status, _ := answer.Child(ber.Context + 27).Int(); status == failure && len(records) == 0 {
		return nil, errors.New("the server could not deliver records, and gave no reason")
	}
	return records, nil
}

// refusal returns the diagnostic that stands in place of all the records of an answer, or nil.
func (s *Session) refusal(answer ber.Element) *Diagnostic {
	for _, tag := range []ber.Tag{ber.Context + 130, ber.Context + 205} {
		if element := answer.Child(tag); element.Present() {
			return s.diagnostic(element)
		}
	}
	return nil
}

func (s *Session) record(choice ber.Element) Record {
	const retrievalRecord, surrogateDiagnostic = ber.Context + 1, ber.Context + 2
	switch choice.Tag {
	case retrievalRecord:
		external := choice.First()
		if external.Child(ber.TagOID).OID() == OPAC {
			return bibliographicPart(external)
		}
		return octets(external)
	case surrogateDiagnostic:
		return Record{Err: s.diagnostic(choice)}
	}
	return Record{Err: errors.New("the server sent a fragment instead of a record")}
}

// The encodings of an EXTERNAL.
const (
	singleType   = ber.Context + 0
	octetAligned = ber.Context + 1
)

func bibliographicPart(external ber.Element) Record {
	opac := external.Child(singleType).First()
	if aligned := external.Child(octetAligned); aligned.Present() {
		var err error
		opac, err = ber.Parse(aligned.Bytes())
		if err != nil {
			// Servers also label plain MARC and XML as OPAC.
			return octets(external)
		}
	}
	if bibliographic := opac.Child(ber.Context + 1); bibliographic.Present() {
		return octets(bibliographic)
	}
	return Record{Err: errors.New("the OPAC record has no bibliographic part")}
}

func octets(external ber.Element) Record {
	if aligned := external.Child(octetAligned); aligned.Present() {
		return Record{Data: aligned.Bytes()}
	}
	if single := external.Child(singleType).First(); single.Tag == ber.TagOctetString {
		return Record{Data: single.Bytes()}
	}
	return Record{Err: fmt.Errorf("%w (its syntax is %s)", ErrNotOctets, external.Child(ber.TagOID).OID())}
}
