package marc

import (
	"fmt"
	"strings"
)

// isRegular is a quick test that passes nearly all sound fields, and none that has unseen text.
func isRegular(tag, body []byte, control bool) bool {
	switch {
	case len(tag) != 3:
		return false
	case control:
		return tag[0] == '0' && tag[1] == '0' && tag[2] >= '0' || string(tag) == "FMT"
	}
	return len(body) > 2 && body[2] == subfieldMark && isDataTag(tag)
}

// isDataTag is false for the tag of a control field, and for a shorter tag that is filled up with blanks.
func isDataTag(tag []byte) bool {
	return tag[0] > ' ' && tag[1] > ' ' && tag[2] > ' ' && !isControlTag(tag)
}

// unseen describes the fields of the finished record whose text no rule can see.
func (b *recordBuilder) unseen() (problems []string) {
	if !b.irregular {
		return nil
	}
	record := b.record()
	// PICA has tags of four characters, and no rule looks at the other kinds at all.
	if kind := record.Kind(); kind != Bibliographic && kind != UNIMARC {
		return nil
	}
	const most = 20
	for f := range record.Fields() {
		if problem := f.unseenText(); problem != "" && len(problems) < most {
			problems = append(problems, problem)
		}
	}
	return problems
}

func (f Field) unseenText() string {
	_, numeric := number(f.Tag())
	hasText := strings.TrimSpace(f.body) != ""
	switch {
	case !hasText:
		return ""
	case len(f.Tag()) != 3 || strings.Contains(f.Tag(), " "):
		return fmt.Sprintf("the tag \"%s\" is not three letters or digits; correct it in the record", excerpt(f.Tag()))
	case f.IsControl() && numeric && !strings.HasPrefix(f.Tag(), "00"):
		return fmt.Sprintf("field %s is written as a control field; give it indicators and subfields: \"%s\"", f.Tag(), excerpt(f.body))
	case !f.IsControl() && isControlTag(f.Tag()):
		return fmt.Sprintf("field %s is written as a data field; make it a control field, without subfields", excerpt(f.Tag()))
	case strings.TrimSpace(f.LooseText()) != "":
		head, _, _ := strings.Cut(f.body, string(subfieldMark))
		return fmt.Sprintf("field %s has text in no subfield; put a subfield code before it: \"%s\"", excerpt(f.Tag()), excerpt(head))
	}
	return ""
}
