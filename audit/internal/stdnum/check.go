package stdnum

import "bytes"

// ISBNShaped reports whether the number is 10 characters, or 13 digits from 978 or 979.
func (w *Written) ISBNShaped() bool {
	return w.length == 10 && w.allDigits(9) || w.length == 13 && w.allDigits(13) && w.bookland()
}

// ISBN returns a valid ISBN as its 13 digits, so that both lengths of one number are equal.
func (w *Written) ISBN() (number uint64, valid bool) {
	if !w.ISBNShaped() || !w.checks() || w.IsISMN() {
		return 0, false
	}
	digits := w.thirteen()
	return decimal(digits[:]), true
}

// ISSNShaped reports whether the number is seven digits and a check character, and not all zeros.
func (w *Written) ISSNShaped() bool {
	return w.length == 8 && w.allDigits(7) && !w.hasPrefix("00000000")
}

// ISSN returns a valid ISSN without its check character. It is never 0.
func (w *Written) ISSN() (number uint32, valid bool) {
	if !w.ISSNShaped() || !w.checks() {
		return 0, false
	}
	return uint32(decimal(w.digits[:7])), true
}

// FormatISSN writes what [Written.ISSN] returned as NNNN-NNNC.
func FormatISSN(number uint32) string {
	var digits [8]byte
	for i := 6; i >= 0; i-- {
		digits[i] = '0' + byte(number%10)
		number /= 10
	}
	digits[7] = modulo11(digits[:7])
	return string(digits[:4]) + "-" + string(digits[4:])
}

// IsISMN reports whether the number is a valid ISMN of 13 digits.
func (w *Written) IsISMN() bool { return w.isEAN("9790") }

// IsSerialBarcode reports whether the number is a valid EAN made from an ISSN.
func (w *Written) IsSerialBarcode() bool { return w.isEAN("977") }

func (w *Written) isEAN(prefix string) bool {
	return w.length == 13 && w.hasPrefix(prefix) && w.allDigits(13) && w.checks()
}

func (w *Written) checks() bool {
	body, check := w.digits[:w.length-1], w.digits[w.length-1]
	if w.length == 13 {
		return check == modulo10(body)
	}
	return check == modulo11(body)
}

func (w *Written) allDigits(n int) bool { return bytes.IndexByte(w.digits[:n], 'X') < 0 }

func (w *Written) thirteen() [13]byte {
	if w.length == 13 {
		return w.digits
	}
	digits := [13]byte{'9', '7', '8'}
	copy(digits[3:], w.digits[:9])
	digits[12] = modulo10(digits[:12])
	return digits
}

func modulo10(body []byte) byte {
	sum := 0
	for i, digit := range body {
		sum += int(digit-'0') * (1 + i%2*2)
	}
	return '0' + byte((10-sum%10)%10)
}

func modulo11(body []byte) byte {
	sum := 0
	for i, digit := range body {
		sum += int(digit-'0') * (len(body) + 1 - i)
	}
	return "0123456789X"[(11-sum%11)%11]
}

func decimal(digits []byte) uint64 {
	var n uint64
	for _, digit := range digits {
		n = n*10 + uint64(digit-'0')
	}
	return n
}
