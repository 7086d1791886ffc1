package stdnum

// OtherLength returns a valid ISBN in its other length. One from 979 has none.
func (w *Written) OtherLength() (other Written, exists bool) {
	if w.length == 10 {
		return Written{length: 13, digits: w.thirteen()}, true
	}
	other.length = 10
	copy(other.digits[:], w.digits[3:12])
	other.digits[9] = modulo11(other.digits[:9])
	return other, w.hasPrefix("978")
}

// IsSlipFor reports whether a wrong number is one slip away from a right one: a digit changed, added or
// dropped, or two neighbours swapped. For an ISBN of 13 digits, a wrong prefix with any check digit is one too.
func (w *Written) IsSlipFor(right *Written) bool {
	if w.length > right.length+1 {
		return false
	}
	typed, meant := w.Digits(), right.Digits()
	if w.length == 13 && right.length == 13 && typed[3:12] == meant[3:12] {
		return true
	}
	for typed != "" && meant != "" && typed[0] == meant[0] {
		typed, meant = typed[1:], meant[1:]
	}
	for typed != "" && meant != "" && typed[len(typed)-1] == meant[len(meant)-1] {
		typed, meant = typed[:len(typed)-1], meant[:len(meant)-1]
	}
	isSwap := len(typed) == 2 && len(meant) == 2 && typed[0] == meant[1] && typed[1] == meant[0]
	return isSwap || len(typed) <= 1 && len(meant) <= 1
}
