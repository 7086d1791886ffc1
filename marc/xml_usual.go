package marc

import (
	"bytes"

	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

// This file is the fast path of xmlRecord. It matches the few spellings of a
// field that nearly all programs write, and leaves any other to the general parser.

// usualTags are the tags of MARCXML under one namespace prefix.
type usualTags struct {
	prefix                                 string
	controlStart, dataStart, subfieldStart string
	controlEnd, dataEnd, subfieldEnd       string
}

var unprefixedTags = usualTags{
	"",
	`<controlfield tag="`, `<datafield `, `<subfield code="`,
	`</controlfield>`, `</datafield>`, `</subfield>`,
}

func (u *usualTags) setPrefix(prefix []byte) {
	if len(prefix) == 0 {
		*u = unprefixedTags
	} else if p, plain := string(prefix), unprefixedTags; p != u.prefix {
		*u = usualTags{
			p,
			"<" + p + plain.controlStart[1:], "<" + p + plain.dataStart[1:], "<" + p + plain.subfieldStart[1:],
			"</" + p + plain.controlEnd[2:], "</" + p + plain.dataEnd[2:], "</" + p + plain.subfieldEnd[2:],
		}
	}
}

// usualFields drafts fields for as long as they are spelt in the usual way.
func (x *xmlRecord) usualFields() {
	for {
		rest := x.Data[xmlscan.SkipSpace(x.Data, x.Pos):]
		var ok bool
		if hasPrefix(rest, x.usual.dataStart) {
			rest, ok = x.usualDataField(rest[len(x.usual.dataStart):])
		} else if hasPrefix(rest, x.usual.controlStart) {
			rest, ok = x.usualControlField(rest[len(x.usual.controlStart):])
		}
		if !ok {
			return
		}
		x.Pos = len(x.Data) - len(rest)
	}
}

func (x *xmlRecord) usualControlField(data []byte) (rest []byte, ok bool) {
	if len(data) < 5 || string(data[3:5]) != `">` {
		return nil, false
	}
	if _, numeric := number(data[:3]); !numeric {
		return nil, false
	}
	x.draft.body, rest = appendUsualText(x.draft.body[:0], data[5:])
	if !hasPrefix(rest, x.usual.controlEnd) {
		return nil, false
	}
	x.draft.add(data[:3], x.draft.body, true)
	return rest[len(x.usual.controlEnd):], true
}

func (x *xmlRecord) usualDataField(data []byte) (rest []byte, ok bool) {
	tag, ind1, ind2, ok := usualAttributes(data)
	if !ok {
		return nil, false
	}
	body, usual := x.draft.body[:0], &x.usual
	body = append(body, ind1, ind2)
	for rest = data[usualAttributesSize:]; ; rest = rest[len(usual.subfieldEnd):] {
		rest = rest[xmlscan.SkipSpace(rest, 0):]
		if !hasPrefix(rest, usual.subfieldStart) {
			break
		}
		rest = rest[len(usual.subfieldStart):]
		if len(rest) < 3 || !isCode(rest[0]) || string(rest[1:3]) != `">` {
			return nil, false
		}
		if body, rest = appendUsualText(append(body, subfieldMark, rest[0]), rest[3:]); !hasPrefix(rest, usual.subfieldEnd) {
			return nil, false
		}
	}
	if x.draft.body = body; !hasPrefix(rest, usual.dataEnd) {
		return nil, false
	}
	x.draft.add(tag, body, false)
	return rest[len(usual.dataEnd):], true
}

const usualAttributesSize = len(`tag="245" ind1="1" ind2="0">`)

// usualAttributes reads a data field's attributes in the schema's order, or in that of the alphabet.
func usualAttributes(a []byte) (tag []byte, ind1, ind2 byte, ok bool) {
	switch {
	case len(a) < usualAttributesSize:
		return nil, 0, 0, false
	case string(a[:5]) == `tag="` && string(a[8:16]) == `" ind1="` && string(a[17:25]) == `" ind2="`:
		tag, ind1, ind2 = a[5:8], a[16], a[25]
	case string(a[:6]) == `ind1="` && string(a[7:15]) == `" ind2="` && string(a[16:23]) == `" tag="`:
		tag, ind1, ind2 = a[23:26], a[6], a[15]
	default:
		return nil, 0, 0, false
	}
	return tag, ind1, ind2, string(a[26:28]) == `">` && isCode(ind1) && isCode(ind2) && isCode(tag[0]) && isCode(tag[1]) && isCode(tag[2])
}

func isCode(b byte) bool { return isPlain(b) && b != '"' }

// appendUsualText appends text up to the first thing that is neither plain nor one of XML's own entities.
func appendUsualText(to, data []byte) (result, rest []byte) {
	for {
		size := plainSize(data)
		if to, data = append(to, data[:size]...), data[size:]; !hasPrefix(data, "&") {
			return to, data
		}
		name, _, closed := bytes.Cut(data[1:min(len(data), len("&quot;"))], []byte{';'})
		b, known := xmlscan.Predefined(name)
		if !closed || !known {
			return to, data
		}
		to, data = append(to, b), data[len(name)+2:]
	}
}
