package marc

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// mnemonics pairs the names of MARCMaker with their MARC-8 bytes. Characters
// that MARC-8 lacks are references. It is a string so that it costs nothing at start-up.
const mnemonics = " dollar=$ curren=$ bsol=\\ lcub={ rcub=} esc=\x1b joiner=\x8d nonjoin=\x8e" +
	" Lstrok=\xa1 Ostrok=\xa2 Dstrok=\xa3 THORN=\xa4 AElig=\xa5 OElig=\xa6 softsign=\xa7 mlprime=\xa7" +
	" middot=\xa8 flat=\xa9 reg=\xaa plusmn=\xab Ohorn=\xac Uhorn=\xad mlrhring=\xae alif=\xae" +
	" mllhring=\xb0 ayn=\xb0 lstrok=\xb1 ostrok=\xb2 dstrok=\xb3 thorn=\xb4 aelig=\xb5 oelig=\xb6" +
	" hardsign=\xb7 mlPrime=\xb7 inodot=\xb8 pound=\xb9 eth=\xba ohorn=\xbc uhorn=\xbd" +
	" deg=\xc0 scriptl=\xc1 phono=\xc2 copy=\xc3 sharp=\xc4 iquest=\xc5 iexcl=\xc6 szlig=\xc7 eszett=\xc7 euro=\xc8" +
	" hooka=\xe0 grave=\xe1 acute=\xe2 circ=\xe3 tilde=\xe4 macr=\xe5 breve=\xe6 dot=\xe7 uml=\xe8 diaer=\xe8" +
	" caron=\xe9 ring=\xea llig=\xeb rlig=\xec rcommaa=\xed dblac=\xee candra=\xef cedil=\xf0 ogon=\xf1 hookr=\xf1" +
	" dotb=\xf2 dbldotb=\xf3 ringb=\xf4 dblunder=\xf5 under=\xf6 commab=\xf7 hookl=\xf7 rcedil=\xf8 breveb=\xf9" +
	" ldbltil=\xfa rdbltil=\xfb commaa=\xfe" +
	" latin=(B arab=(3 cyril=(N hebrew=(2 cjk=$1 greek=g sub=b super=p" +
	" amp=& apos=' ast=* colon=: comma=, commat=@ equals== excl=! gt=> hyphen=- lpar=( lsqb=[ lt=< num=#" +
	" percnt=% period=. pipe=| verbar=| plus=+ quest=? quot=\" rpar=) rsqb=] semi=; sol=/" +
	" spcirc=^ spgrave=` sptilde=~ spundscr=_" +
	" ETH=&#xD0; sup1=&#xB9; sup2=&#xB2; sup3=&#xB3; laquo=&#xAB; raquo=&#xBB; sect=&#xA7; times=&#xD7;" +
	" ndash=&#x2013; mdash=&#x2014; lsquo=&#x2018; rsquo=&#x2019; ldquo=&#x201C; hellip=&#x2026; "

func namedMnemonic(name string) (marc8 string, found bool) {
	_, rest, found := strings.Cut(mnemonics, " "+name+"=")
	marc8, _, _ = strings.Cut(rest, " ")
	return marc8, found
}

// mnemonic returns the MARC-8 for what stands between braces. Bytes in hex
// count only where asked for, since a text in Unicode may mean {AB} as it stands.
func mnemonic(name string, hex bool) (marc8 string, found bool) {
	if len(name) < 2 || strings.ContainsAny(name, " =") {
		return "", false
	}
	marc8, found = namedMnemonic(name)
	if found {
		return marc8, true
	}
	// A letter and a mark, such as {Ccaron}.
	if mark, _ := namedMnemonic(name[1:]); len(mark) == 1 && mark[0] >= 0xe0 && isLetter(name[0]|0x20) {
		return mark + name[:1], true
	}
	if digits, isUnicode := strings.CutPrefix(name, "U+"); isUnicode {
		n, err := strconv.ParseUint(digits, 16, 21)
		return "&#x" + digits + ";", err == nil && n >= ' ' && len(digits) <= 6 && utf8.ValidRune(rune(n))
	}
	n, err := strconv.ParseUint(name, 16, 8)
	isHexPair := err == nil && len(name) == 2 && name == strings.ToUpper(name)
	needsMnemonic := n == 0x1b || n >= 0x88 && n <= 0x8e || n > 0xa0
	isByte := hex && isHexPair && needsMnemonic
	return string([]byte{byte(n)}), isByte
}

// expandMnemonics returns a field with its mnemonics replaced, and whether they
// have made it MARC-8. The field is in UTF-8 unless isMARC8 is set.
func expandMnemonics(field []byte, isMARC8, hex bool) (expanded []byte, marc8 bool) {
	if bytes.IndexByte(field, '{') < 0 {
		return field, false
	}
	const longest = len("{spundscr}")
	// Both forms are built, because any mnemonic up to the last can make the field MARC-8.
	var asUTF8, asMARC8 []byte
	for len(field) > 0 {
		r, size := utf8.DecodeRune(field)
		if r == '{' {
			name, _, closed := bytes.Cut(field[1:min(len(field), longest)], []byte{'}'})
			if !closed {
				name = nil
			}
			if value, found := mnemonic(string(name), hex); found {
				marc8 = marc8 || !isPrintableASCII(value) || strings.HasPrefix(value, "&#x")
				asUTF8, asMARC8, field = append(asUTF8, value...), append(asMARC8, value...), field[len(name)+2:]
				continue
			}
		}
		asUTF8 = append(asUTF8, field[:size]...)
		if r < utf8.RuneSelf || isMARC8 {
			asMARC8 = append(asMARC8, field[:size]...)
		} else {
			asMARC8 = fmt.Appendf(asMARC8, "&#x%X;", r)
		}
		field = field[size:]
	}
	if marc8 {
		return asMARC8, true
	}
	return asUTF8, false
}
