package pqf

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/harvest/z3950/internal/ber"
)

const (
	maxLength     = 16 << 10
	maxDepth      = 200
	maxAttributes = 20
)

var attributeSets = map[string]string{
	"bib1": bib1, "exp1": "1.2.840.10003.3.2", "ext1": "1.2.840.10003.3.3", "ccl1": "1.2.840.10003.3.4",
	"gils": "1.2.840.10003.3.5", "fin1": "1.2.840.10003.3.14", "dan1": "1.2.840.10003.3.15",
	"idxpath": "1.2.840.10003.3.1000.81.2",
}

var booleans = map[string]ber.Tag{"@and": and, "@or": or, "@not": andNot}

// parser keeps its first error and from then on reads only empty tokens, so that its methods need not
// check for errors.
type parser struct {
	tokens []token
	err    error
}

// Parse reads a query such as `@and @attr 1=4 "water supply" @attr 1=31 @attr 2=4 2020`.
func Parse(text string) (Query, error) {
	tokens, err := split(text)
	p := parser{tokens, err}
	query := Query{attributeSet: bib1}
	if p.skip("@attrset") {
		query.attributeSet = p.attributeSet(p.next("an attribute set").text)
	}
	query.structure = p.structure(nil, "general", maxDepth)
	if len(p.tokens) > 0 {
		p.fail(fmt.Errorf("%q is left over; put a phrase in quotation marks, and @and or @or before two searches", p.tokens[0].text))
	}
	return query, p.err
}

// ParseIndex reads the attributes of an index: "12", "1=12 4=3" or "@attr 1=12 @attr 4=3".
func ParseIndex(text string) (Index, error) {
	tokens, err := split(text)
	p := parser{tokens, err}
	if len(tokens) == 1 && !tokens[0].operator && !strings.Contains(tokens[0].text, "=") {
		tokens[0].text = "1=" + tokens[0].text
	}
	var index Index
	for len(p.tokens) > 0 {
		p.skip("@attr")
		index = p.addAttribute(index)
	}
	if !slices.ContainsFunc(index, func(a attribute) bool { return a.kind == useType }) {
		p.fail(errors.New("it has no use attribute, such as 1=12"))
	}
	return index, p.err
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.tokens = nil
}

func (p *parser) next(what string) token {
	if len(p.tokens) == 0 {
		p.fail(fmt.Errorf("it ends where %s should follow", what))
		return token{}
	}
	first := p.tokens[0]
	p.tokens = p.tokens[1:]
	return first
}

func (p *parser) skip(operator string) bool {
	found := len(p.tokens) > 0 && p.tokens[0] == token{operator, true}
	if found {
		p.tokens = p.tokens[1:]
	}
	return found
}

// structure reads one search. Attributes and the term type hold for everything under them.
func (p *parser) structure(index Index, termType string, depth int) []byte {
	if depth == 0 {
		p.fail(fmt.Errorf("it is nested more than %d levels deep", maxDepth))
	}
	first := p.next("a search term")
	if !first.operator {
		return operand(index, p.term(termType, first.text))
	}
	var operator []byte
	switch first.text {
	case "@attr":
		return p.structure(p.addAttribute(index), termType, depth-1)
	case "@term":
		return p.structure(index, p.next("a term type").text, depth-1)
	case "@set":
		p.fail(errors.New("@set cannot be used, since a harvest has no earlier result sets"))
	case "@prox":
		operator = p.proximity()
	case "@and", "@or", "@not":
		operator = ber.String(booleans[first.text], "")
	default:
		p.fail(fmt.Errorf("%q is not an operator here; PQF has @and, @or, @not, @prox, @attr and @term", first.text))
	}
	return operation(operator, p.structure(index, termType, depth-1), p.structure(index, termType, depth-1))
}

func (p *parser) term(termType, text string) []byte {
	switch termType {
	case "general":
		return ber.String(generalTerm, text)
	case "numeric":
		return ber.Int(ber.Context+215, p.number(text))
	case "string":
		return ber.String(ber.Context+216, text)
	case "datetime":
		return ber.String(ber.Context+218, text)
	case "null":
		return ber.String(ber.Context+221, "")
	}
	p.fail(fmt.Errorf("%q is not a term type; use general, numeric, string, datetime or null", termType))
	return nil
}

func (p *parser) addAttribute(index Index) Index {
	const wanted = "an attribute such as 1=4"
	var a attribute
	text := p.next(wanted).text
	if !strings.Contains(text, "=") {
		a.set = p.attributeSet(text)
		text = p.next(wanted).text
	}
	kind, value, _ := strings.Cut(text, "=")
	if value == "" {
		p.fail(fmt.Errorf("%q is not %s", text, wanted))
	}
	a.kind = p.number(kind)
	if strings.Trim(value, "0123456789") == "" {
		a.number = p.number(value)
	} else {
		a.name = value
	}
	if len(index) == maxAttributes {
		p.fail(fmt.Errorf("a term has more than %d attributes", maxAttributes))
	}
	return index.with(a)
}

func (p *parser) attributeSet(name string) string {
	if oid, known := attributeSets[strings.ReplaceAll(strings.ToLower(name), "-", "")]; known {
		return oid
	}
	if ber.IsOID(name) {
		return name
	}
	p.fail(fmt.Errorf("%q is neither an attribute such as 1=4 nor an attribute set such as bib-1", name))
	return bib1
}

// proximity reads: exclusion, distance, ordered, relation, known or private, unit.
func (p *parser) proximity() []byte {
	const wanted = "the six settings of @prox"
	var exclusion []byte
	if text := p.next(wanted).text; text != "void" && text != "n" {
		exclusion = ber.Bool(ber.Context+1, p.number(text) != 0)
	}
	distance := ber.Int(ber.Context+2, p.number(p.next(wanted).text))
	ordered := ber.Bool(ber.Context+3, p.number(p.next(wanted).text) != 0)
	relation := ber.Int(ber.Context+4, p.number(p.next(wanted).text))
	unitKind := ber.Context + 1
	switch text := p.next(wanted).text; text {
	case "k", "known", "1":
	case "p", "private", "2":
		unitKind = ber.Context + 2
	default:
		p.fail(fmt.Errorf("@prox has %q where k (known) or p (private) belongs", text))
	}
	unit := ber.Constructed(ber.Context+5, ber.Int(unitKind, p.number(p.next(wanted).text)))
	return ber.Constructed(prox, exclusion, distance, ordered, relation, unit)
}

func (p *parser) number(text string) int {
	value, err := strconv.ParseInt(text, 10, 32)
	if err != nil {
		p.fail(fmt.Errorf("%q stands where a number belongs", text))
	}
	return int(value)
}
