package marc

import (
	"bytes"

	"github.com/marcaudit/marcaudit/internal/text/xmlscan"
)

// This file is the fast path of xmlRecord. It matches the few spellings of a
// field that nearly all programs write, and leaves any other to the general parser.

// fastTags are the tags of MARCXML under one namespace prefix.
type fastTags struct {
	prefix                                 string
	controlStart, dataStart, subfieldStart string
	controlEnd, dataEnd, subfieldEnd       string
}

var unprefixedTags = fastTags{
	"",
	`<controlfield tag="`, `<datafield `, `<subfield code="`,
	`</controlfield>`, `</datafield>`, `</subfield>`,
}

func (t *fastTags) setPrefix(prefix []byte) {
	if len(prefix) == 0 {
		*t = unprefixedTags
	} else if p, plain := string(prefix), unprefixedTags; p != t.prefix {
		*t = fastTags{
			p,
			"<" + p + plain.controlStart[1:], "<" + p + plain.dataStart[1:], "<" + p + plain.subfieldStart[1:],
			"</" + p + plain.controlEnd[2:], "</" + p + plain.dataEnd[2:], "</" + p + plain.subfieldEnd[2:],
		}
	}
}

// fastFields parses fields for as long as they are spelt in the usual way.
func (x *xmlRecord) fastFields() {
	for {
		rest := x.Data[xmlscan.SkipSpace(x.Data, x.Pos):]
		var ok bool
		if hasPrefix(rest, x.tags.dataStart) {
			rest, ok = x.fastDataField(rest[len(x.tags.dataStart):])
		} else if hasPrefix(rest, x.tags.controlStart) {
			rest, ok = x.fastControlField(rest[len(x.tags.controlStart):])
		}
		if !ok {
			return
		}
		x.Pos = len(x.Data) - len(rest)
	}
}

func (x *xmlRecord) fastControlField(data []byte) (rest []byte, ok bool) {
	if len(data) < 5 || string(data[3:5]) != `">` {
		return nil, false
	}
	if string(data[:2]) != "00" || data[2]-'0' > 9 {
		return nil, false
	}
	x.builder.body, rest = appendPlainText(x.builder.body[:0], data[5:])
	if !hasPrefix(rest, x.tags.controlEnd) {
		return nil, false
	}
	x.builder.addRegular(data[:3], x.builder.body, true)
	return rest[len(x.tags.controlEnd):], true
}

func (x *xmlRecord) fastDataField(data []byte) (rest []byte, ok bool) {
	tag, ind1, ind2, ok := fastAttributes(data)
	if !ok {
		return nil, false
	}
	body, tags := x.builder.body[:0], &x.tags
	body = append(body, ind1, ind2)
	for rest = data[fastAttributesSize:]; ; rest = rest[len(tags.subfieldEnd):] {
		rest = rest[xmlscan.SkipSpace(rest, 0):]
		if !hasPrefix(rest, tags.subfieldStart) {
			break
		}
		rest = rest[len(tags.subfieldStart):]
		if len(rest) < 3 || !isCode(rest[0]) || string(rest[1:3]) != `">` {
			return nil, false
		}
		body, rest = appendPlainText(append(body, subfieldMark, rest[0]), rest[3:])
		if !hasPrefix(rest, tags.subfieldEnd) {
			return nil, false
		}
	}
	x.builder.body = body
	if !hasPrefix(rest, tags.dataEnd) {
		return nil, false
	}
	x.builder.addRegular(tag, body, false)
	return rest[len(tags.dataEnd):], true
}

const fastAttributesSize = len(`tag="245" ind1="1" ind2="0">`)

// fastAttributes reads a data field's attributes in the schema's order, or in that of the alphabet.
func fastAttributes(a []byte) (tag []byte, ind1, ind2 byte, ok bool) {
	switch {
	case len(a) < fastAttributesSize:
		return nil, 0, 0, false
	case string(a[:5]) == `tag="` && string(a[8:16]) == `" ind1="` && string(a[17:25]) == `" ind2="`:
		tag, ind1, ind2 = a[5:8], a[16], a[25]
	case string(a[:6]) == `ind1="` && string(a[7:15]) == `" ind2="` && string(a[16:23]) == `" tag="`:
		tag, ind1, ind2 = a[23:26], a[6], a[15]
	default:
		return nil, 0, 0, false
	}
	numeric := tag[0]-'0' <= 9 && tag[1]-'0' <= 9 && tag[2]-'0' <= 9
	plainTag := (numeric || isTag(tag)) && !isControlTag(tag)
	plainIndicators := isCode(ind1) && isCode(ind2)
	return tag, ind1, ind2, plainTag && plainIndicators && string(a[26:28]) == `">`
}

func isCode(b byte) bool { return isPlain(b) && b != '"' }

// appendPlainText appends text up to the first thing that is neither plain nor one of XML's own entities.
func appendPlainText(to, data []byte) (result, rest []byte) {
	for {
		size := plainSize(data)
		to, data = append(to, data[:size]...), data[size:]
		if !hasPrefix(data, "&") {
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
