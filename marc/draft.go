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

// draft is the record being read. Its buffers serve one record after another.
type draft struct {
	leader []byte
	// fields is in the packed form.
	fields []byte
	// body is room to put one field together.
	body    []byte
	repairs []string
}

func (d *draft) reset() {
	d.leader, d.fields, d.repairs = d.leader[:0], d.fields[:0], nil
}

func (d *draft) add(tag, body []byte, control bool) {
	if len(tag) != 3 || len(body) >= 0x80 {
		d.fields = appendField(d.fields, tag, body, control)
		return
	}
	head := byte(dataFieldHead)
	if control {
		head |= 1
	}
	d.fields = append(append(d.fields, head, tag[0], tag[1], tag[2], byte(len(body))), body...)
}

// addUnmarked adds a field of a form that does not mark control fields as such.
func (d *draft) addUnmarked(tag, body []byte) {
	control := isControl(tag, body)
	if !control && len(body) > 0 && body[0] == subfieldMark {
		d.repaired("a field had no indicators, and was given blank ones")
		body = append([]byte("  "), body...)
	}
	d.add(tag, body, control)
}

// repaired notes a repair, once for each record.
func (d *draft) repaired(what string) {
	const most = 20
	if len(d.repairs) < most && !slices.Contains(d.repairs, what) {
		d.repairs = append(d.repairs, what)
	}
}

// record makes the one allocation that a record costs.
func (d *draft) record() Record {
	var size [binary.MaxVarintLen32]byte
	n := binary.PutUvarint(size[:], uint64(len(d.leader)))
	var packed strings.Builder
	packed.Grow(n + len(d.leader) + len(d.fields))
	packed.Write(size[:n])
	packed.Write(d.leader)
	packed.Write(d.fields)
	return Record{packed.String()}
}

// controlNumber returns the 001 of a draft that failed, if it got that far.
func (d *draft) controlNumber() string {
	return strings.ToValidUTF8(d.record().ControlNumber(), "\ufffd")
}

func (d *draft) claimsUnicode() bool { return len(d.leader) > 9 && d.leader[9] == 'a' }

// markUnicode corrects Leader/09, and reports whether the leader has that
// position. That of UNIMARC does not.
func (d *draft) markUnicode() bool {
	defined := len(d.leader) == leaderSize && d.record().Kind() != UNIMARC
	if defined {
		d.leader[9] = 'a'
	}
	return defined
}

// convert turns the drafted fields from a character set into UTF-8.
func (d *draft) convert(set *charset.Set) error {
	original := d.record()
	if !isASCII(d.leader) {
		return fmt.Errorf("its leader is damaged: \"%s\"", excerpt(d.leader))
	}
	d.fields = d.fields[:0]
	var raw []byte
	for f := range original.Fields() {
		var err error
		if raw = append(raw[:0], f.tag...); !isASCII(raw) {
			return fmt.Errorf("the tag \"%s\" is damaged", excerpt(f.tag))
		}
		raw = append(raw, f.body...)
		if d.body, err = set.Append(d.body[:0], raw[len(f.tag):]); err != nil {
			return undecodable("field "+excerpt(f.tag), err)
		}
		d.add(raw[:len(f.tag)], d.body, f.control)
	}
	d.markUnicode()
	return nil
}

// isControl goes by the tag, and by the content for local tags such as Aleph's FMT and CAT.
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
