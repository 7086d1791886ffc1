package marc

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/charset"
)

// dataFieldHead starts a packed data field with a tag of three characters.
const dataFieldHead = 3 << 1

// recordBuilder collects the record being read. Its buffers are reused for each record.
type recordBuilder struct {
	leader []byte
	// fields is in the packed form.
	fields []byte
	// body is room to put one field together.
	body    []byte
	repairs []string
	// irregular is set if a field may have text that no rule can see.
	irregular bool
}

func (b *recordBuilder) reset() {
	b.leader, b.fields, b.repairs = b.leader[:0], b.fields[:0], nil
	b.irregular = false
}

func (b *recordBuilder) add(tag, body []byte, control bool) {
	if !isRegular(tag, body, control) {
		b.irregular = true
	}
	b.addRegular(tag, body, control)
}

// addRegular is add for a field that is known to pass isRegular.
func (b *recordBuilder) addRegular(tag, body []byte, control bool) {
	if len(tag) != 3 || len(body) >= 0x80 {
		b.fields = appendField(b.fields, tag, body, control)
		return
	}
	head := byte(dataFieldHead)
	if control {
		head |= 1
	}
	b.fields = append(append(b.fields, head, tag[0], tag[1], tag[2], byte(len(body))), body...)
}

// addUnmarked adds a field of a form that does not mark control fields as such.
func (b *recordBuilder) addUnmarked(tag, body []byte) {
	control := isControl(tag, body)
	if !control && len(body) > 0 && body[0] == subfieldMark {
		b.noteRepair("a field had no indicators, and was given blank ones")
		body = append([]byte("  "), body...)
	}
	b.add(tag, body, control)
}

// copyFrom takes over the record that another builder holds.
func (b *recordBuilder) copyFrom(other *recordBuilder) {
	b.leader, b.fields = append(b.leader[:0], other.leader...), append(b.fields[:0], other.fields...)
	b.repairs, b.irregular = other.repairs, other.irregular
}

// noteRepair notes a repair, once for each record.
func (b *recordBuilder) noteRepair(what string) {
	const most = 20
	if len(b.repairs) < most && !slices.Contains(b.repairs, what) {
		b.repairs = append(b.repairs, what)
	}
}

// record returns the finished record, with a single allocation.
func (b *recordBuilder) record() Record {
	var size [binary.MaxVarintLen32]byte
	n := binary.PutUvarint(size[:], uint64(len(b.leader)))
	var packed strings.Builder
	packed.Grow(n + len(b.leader) + len(b.fields))
	packed.Write(size[:n])
	packed.Write(b.leader)
	packed.Write(b.fields)
	return Record{packed.String()}
}

// controlNumber returns the 001 of a record that could not be read, if reading got that far.
func (b *recordBuilder) controlNumber() string {
	return strings.ToValidUTF8(b.record().ControlNumber(), "\ufffd")
}

func (b *recordBuilder) claimsUnicode() bool { return len(b.leader) > 9 && b.leader[9] == 'a' }

// markUnicode corrects Leader/09, and reports whether the leader has that
// position. That of UNIMARC does not.
func (b *recordBuilder) markUnicode() bool {
	defined := len(b.leader) == leaderSize && b.record().Kind() != UNIMARC
	if defined {
		b.leader[9] = 'a'
	}
	return defined
}

// convert turns the fields from a character set into UTF-8.
func (b *recordBuilder) convert(set *charset.Set) error {
	original := b.record()
	if !isASCII(b.leader) {
		return fmt.Errorf("its leader is damaged: \"%s\"", excerpt(b.leader))
	}
	b.fields = b.fields[:0]
	var raw []byte
	for f := range original.Fields() {
		var err error
		raw = append(raw[:0], f.Tag()...)
		if !isASCII(raw) {
			return fmt.Errorf("the tag \"%s\" is damaged", excerpt(f.Tag()))
		}
		raw = append(raw, f.body...)
		b.body, err = set.Append(b.body[:0], raw[len(f.Tag()):])
		if err != nil {
			return undecodable("field "+excerpt(f.Tag()), err)
		}
		b.add(raw[:len(f.Tag())], b.body, f.IsControl())
	}
	b.markUnicode()
	return nil
}

// isControl reports whether a field is a control field. The tag decides, except that for local tags such
// as Aleph's FMT and CAT the content does.
func isControl[S string | []byte](tag, body S) bool {
	if isControlTag(tag) {
		return true
	}
	if len(body) > 2 && body[2] == subfieldMark || string(body) == "  " {
		return false
	}
	_, numeric := number(tag)
	return (!numeric || string(tag) == "009") && !strings.ContainsRune(string(body), subfieldMark)
}

// isControlTag leaves out 009, which some systems use for a data field.
func isControlTag[S string | []byte](tag S) bool {
	return tag[0] == '0' && tag[1] == '0' && tag[2] != '9'
}

// restoreBlanks replaces the signs that a form writes for blanks in fixed-length data.
func restoreBlanks(text []byte, signs string) {
	for i, b := range text {
		if strings.IndexByte(signs, b) >= 0 {
			text[i] = ' '
		}
	}
}

// isFixedLength reports whether the tag is of the leader or of a field coded by position.
func isFixedLength(tag []byte) bool {
	return string(tag) == "LDR" || string(tag) == "006" || string(tag) == "007" || string(tag) == "008"
}
