// Package recordpath evaluates XPath over the MARCXML form of a record.
package recordpath

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"sync"

	"github.com/antchfx/xmlquery"
	"github.com/antchfx/xpath"

	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

// Match is a part of a record that a path selected.
type Match struct {
	// Field is zero for the record as a whole. The leader is a control field with the tag LDR.
	Field      marc.Field
	Occurrence int
	// Subfield counts from 0, and is -1 for none. Indicator is 1 or 2, and 0 for none.
	Subfield, Indicator int
}

// Document is a record as a tree, in NFC and without a namespace.
type Document struct {
	root  *xmlquery.Node
	parts map[*xmlquery.Node]Match
}

// NewDocument builds the tree of a record.
func NewDocument(r marc.Record) *Document {
	d := &Document{root: &xmlquery.Node{Type: xmlquery.DocumentNode}, parts: map[*xmlquery.Node]Match{}}
	record := addElement(d.root, "record", "")
	d.parts[addElement(record, "leader", r.Leader())] = Match{marc.ControlField("LDR", r.Leader()), 1, -1, 0}
	occurrences := map[string]int{}
	for f := range r.Fields() {
		occurrences[f.Tag()]++
		match := Match{f, occurrences[f.Tag()], -1, 0}
		if f.IsControl() {
			d.parts[addElement(record, "controlfield", f.Value(), "tag", f.Tag())] = match
			continue
		}
		ind1, ind2 := f.Indicators()
		element := addElement(record, "datafield", "", "tag", f.Tag(), "ind1", string(ind1), "ind2", string(ind2))
		d.parts[element] = match
		for s := range f.Subfields() {
			match.Subfield++
			d.parts[addElement(element, "subfield", s.Value, "code", string(s.Code))] = match
		}
	}
	return d
}

func addElement(parent *xmlquery.Node, name, text string, attributes ...string) *xmlquery.Node {
	element := &xmlquery.Node{Type: xmlquery.ElementNode, Data: name}
	for i := 0; i+1 < len(attributes); i += 2 {
		xmlquery.AddAttr(element, attributes[i], attributes[i+1])
	}
	if text != "" {
		xmlquery.AddChild(element, &xmlquery.Node{Type: xmlquery.TextNode, Data: fold.NFC(text)})
	}
	xmlquery.AddChild(parent, element)
	return element
}

// Path is a compiled expression. It is safe for concurrent use.
type Path struct {
	// compiled holds a copy for each goroutine, since evaluating one changes it.
	compiled sync.Pool
}

// Compile reads an expression whose context is the record element. Namespace prefixes are ignored.
func Compile(expression string) (*Path, error) {
	if strings.TrimSpace(expression) == "" {
		return nil, errors.New("it has no XPath; give one that selects what is wrong, such as datafield[@tag='440']")
	}
	plain := plainExpression(fold.NFC(expression))
	compiled, err := xpath.Compile(plain)
	if err == nil {
		// Some mistakes show only when there is something to select.
		sample := marc.NewRecord("00000nam a2200000 i 4500", marc.ControlField("001", "1"), marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: "1"}))
		_, err = evaluate(compiled, NewDocument(sample))
	}
	if err != nil {
		return nil, fmt.Errorf("%q is not XPath 1.0 that can be run: %w", expression, err)
	}
	return &Path{sync.Pool{New: func() any { return xpath.MustCompile(plain) }}}, nil
}

// plainExpression drops prefixes, and lets a path start at record or collection, as it would in a file.
func plainExpression(expression string) string {
	const literal = `"[^"]*"|'[^']*'`
	rewrite := func(pattern, replacement string) {
		outside := regexp.MustCompile(literal + "|" + pattern)
		expression = outside.ReplaceAllStringFunc(expression, func(found string) string {
			if found[0] == '"' || found[0] == '\'' {
				return found
			}
			return outside.ReplaceAllString(found, replacement)
		})
	}
	rewrite(`\b[A-Za-z][\w.]*:([A-Za-z*])`, "$1")
	rewrite(`/{0,2}\bcollection/+record\b`, "/record")
	rewrite(`(^|[\s(|,])record\b`, "$1/record")
	return expression
}

// Select returns each part that the path selects. A true boolean, a number
// other than 0 and a string that is not empty select the record as a whole.
func (p *Path) Select(d *Document) []Match {
	compiled := p.compiled.Get().(*xpath.Expr)
	matches, err := evaluate(compiled, d)
	if err != nil {
		// What the expression cannot judge is no fault of the record.
		return nil
	}
	p.compiled.Put(compiled)
	return matches
}

func evaluate(compiled *xpath.Expr, d *Document) (matches []Match, err error) {
	defer func() {
		// The library panics on an argument of the wrong type.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	context := xmlquery.CreateXPathNavigator(d.root)
	context.MoveToChild()
	holds := false
	switch result := compiled.Evaluate(context).(type) {
	case *xpath.NodeIterator:
		return d.matches(result), nil
	case bool:
		holds = result
	case float64:
		holds = result != 0 && !math.IsNaN(result)
	case string:
		holds = result != ""
	}
	if holds {
		matches = []Match{{}}
	}
	return matches, nil
}

func (d *Document) matches(nodes *xpath.NodeIterator) []Match {
	var matches []Match
	seen := map[Match]bool{}
	for nodes.MoveNext() {
		at := nodes.Current().(*xmlquery.NodeNavigator)
		node := at.Current()
		if node.Type == xmlquery.TextNode {
			node = node.Parent
		}
		match := d.parts[node]
		if name := at.LocalName(); at.NodeType() == xpath.AttributeNode && strings.HasPrefix(name, "ind") {
			match.Indicator = int(name[len("ind")] - '0')
		}
		if !seen[match] {
			seen[match] = true
			matches = append(matches, match)
		}
	}
	return matches
}
