package marc

import (
	"encoding/binary"
	"slices"
	"strings"
)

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
	head := byte(3 << 1)
	if control {
		head |= 1
	}
	d.fields = append(append(d.fields, head, tag[0], tag[1], tag[2], byte(len(body))), body...)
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

// markUnicode corrects Leader/09 after the text has been converted. UNIMARC,
// which ends its leader otherwise, does not define that position.
func (d *draft) markUnicode() {
	if len(d.leader) == leaderSize && d.leader[23] != ' ' {
		d.leader[9] = 'a'
	}
}

// isControl tells a control field from a data field in the forms that do not
// mark the difference. Local tags such as Aleph's FMT and CAT can be either.
func isControl(tag, body []byte) bool {
	if tag[0] == '0' && tag[1] == '0' && tag[2] != '9' {
		return true
	}
	if len(body) > 2 && body[2] == subfieldMark {
		return false
	}
	_, numeric := number(tag)
	return (!numeric || string(tag) == "009") && !slices.Contains(body, subfieldMark)
}

// number reads a few decimal digits.
func number[S string | []byte](digits S) (n int, ok bool) {
	for i := range len(digits) {
		digit := digits[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + int(digit)
	}
	return n, true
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
