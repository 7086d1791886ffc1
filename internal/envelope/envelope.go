// Package envelope reads the XML in which SRU and OAI-PMH wrap records. The wrapper becomes a small tree.
// The records are cut out first and left to marc.Reader. That is far faster, and a damaged record does not
// affect the others.
package envelope

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/antchfx/xmlquery"

	"github.com/marcaudit/marcaudit/harvest"
)

// ErrForeign is matched by the error for a body that is not the expected kind of document.
var ErrForeign = errors.New("another kind of document")

// Document is a parsed answer. Its elements have no prefixes and no namespaces,
// so plain XPath such as "records/record" finds them whatever the server declared.
type Document struct {
	// Root is the element that Parse was asked for.
	Root     *xmlquery.Node
	payloads [][]byte
}

// Parse reads a body that should hold the element root, with records inside each element named container.
// Its errors are worded to follow the server's address ("answered with ..."). They are temporary, because
// a busy server may send an error page in place of an answer.
func Parse(body []byte, root, container string) (*Document, error) {
	body = ToUTF8(body, "")
	wrapper, payloads, err := split(body, root, container)
	if err != nil {
		return nil, &harvest.Error{Kind: harvest.Temporary, Err: err}
	}
	tree, err := xmlquery.ParseWithOptions(bytes.NewReader(wrapper), xmlquery.ParserOptions{
		Decoder: &xmlquery.DecoderOptions{Strict: false},
	})
	if err != nil {
		return nil, &harvest.Error{Kind: harvest.Temporary, Err: fmt.Errorf("answered with broken XML (%w)", err)}
	}
	element := tree.SelectElement(root)
	if element == nil {
		return nil, &harvest.Error{Kind: harvest.Temporary, Err: foreign(body)}
	}
	return &Document{Root: element, payloads: payloads}, nil
}

// Text returns the trimmed text of the first node at the path below a node, or "".
func Text(node *xmlquery.Node, path string) string {
	if found := xmlquery.FindOne(node, path); found != nil {
		return strings.TrimSpace(found.InnerText())
	}
	return ""
}

// Payload returns the XML inside a container element, unpacked if it came as a
// string. It is empty for an empty container and for nil.
func (d *Document) Payload(container *xmlquery.Node) []byte {
	if container == nil {
		return nil
	}
	index, err := strconv.Atoi(container.SelectAttr(payloadAttribute))
	if err != nil || index < 0 || index >= len(d.payloads) {
		return nil
	}
	payload := bytes.TrimSpace(d.payloads[index])
	if !bytes.HasPrefix(payload, []byte("<")) || bytes.HasPrefix(payload, cdataStart) {
		payload = bytes.TrimSpace(unescape(payload))
	}
	// The body is in UTF-8 by now, so the record's own XML declaration is dropped.
	return payload[len(declaration.Find(payload[:min(len(payload), 200)])):]
}

type foreignError string

func (e foreignError) Error() string { return "answered with " + string(e) }

func (foreignError) Is(target error) bool { return target == ErrForeign }

var (
	htmlSign     = regexp.MustCompile(`(?i)<(!doctype html|html|body|h1)[\s>]`)
	htmlTitle    = regexp.MustCompile(`(?i)<(?:title|h1)[^>]*>\s*([^<]{1,200})<`)
	firstElement = regexp.MustCompile(`<([A-Za-z][\w:.-]{0,60})`)
)

// foreign returns an error that describes a body which is not the expected document.
func foreign(body []byte) error {
	start := bytes.TrimSpace(body[:min(len(body), 8<<10)])
	switch {
	case len(start) == 0:
		return foreignError("an empty body")
	case htmlSign.Match(start):
		if title := htmlTitle.FindSubmatch(start); title != nil {
			return foreignError(fmt.Sprintf("an HTML page titled “%s”", bytes.TrimSpace(title[1])))
		}
		return foreignError("an HTML page")
	case start[0] == '<' && firstElement.Match(start):
		return foreignError(fmt.Sprintf("an XML document named <%s>", firstElement.FindSubmatch(start)[1]))
	}
	return foreignError("something that is not XML")
}
