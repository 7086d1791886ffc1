package stdnum

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestReadISBN(t *testing.T) {
	for value, want := range map[string]string{
		"0385133553 (v. 2)":      "0385133553",
		"0 385 13355 3 2 vols.":  "0 385 13355 3",
		"978 80 72292 80 6":      "978 80 72292 80 6",
		"9794610259 2 vols.":     "9794610259",
		"ISBN-10: 80-7203-717-Х": "80-7203-717-Х",
		"807203717Xpbk":          "807203717X",
		"0385133553 x":           "0385133553",
		"0385133553 - cloth":     "0385133553",
		"cloth 0385133553":       "",
	} {
		if w := ReadISBN(value); value[w.Start:w.End] != want {
			t.Errorf("%q: got %q", value, value[w.Start:w.End])
		}
	}
}

func TestBothLengthsOfAnISBNAreOneNumber(t *testing.T) {
	ten, thirteen := ReadISBN("0-16-083308-6"), ReadISBN("9780160833083")
	short, _ := ten.ISBN()
	if long, valid := thirteen.ISBN(); !valid || short != long || long != 9780160833083 {
		t.Errorf("%d and %d", short, long)
	}
}

func TestEveryChangeOfOneDigitIsCaught(t *testing.T) {
	for _, valid := range []string{"807203717X", "9788072292806", "0749470X"} {
		for i := range len(valid) {
			for _, digit := range "0123456789X" {
				changed := valid[:i] + string(digit) + valid[i+1:]
				isbn, issn := ReadISBN(changed), ReadISSN(changed)
				_, isISBN := isbn.ISBN()
				_, isISSN := issn.ISSN()
				if (isISBN || isISSN) != (changed == valid) {
					t.Errorf("%s: ISBN %v, ISSN %v", changed, isISBN, isISSN)
				}
			}
		}
	}
}

func TestBuiltInRangesPlaceTheHyphens(t *testing.T) {
	for _, want := range []string{"0-385-13355-3", "978-0-16-083308-3", "80-901020-6-9", "978-966-03-4567-6", "978-617-7023-51-6", "979-10-90636-07-1"} {
		isbn := ReadISBN(strings.ReplaceAll(want, "-", ""))
		if got, known := BuiltInRanges.AppendHyphenated(nil, &isbn); !known || string(got) != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

const message = `<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE ISBNRangeMessage [<!ELEMENT Range (#PCDATA) >]>
<ISBNRangeMessage><RegistrationGroups><Group><Prefix>978-66</Prefix><Agency>Türkiye</Agency><Rules>
<Rule><Range>0000000-1299999</Range><Length>0</Length></Rule>
<Rule><Range>1300000-1999999</Range><Length>4</Length></Rule>
</Rules></Group></RegistrationGroups></ISBNRangeMessage>`

func TestRangeMessageAsPeopleSaveIt(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(message, "utf-8", "UTF-16", 1))
	for name, text := range map[string]string{
		"plain": message, "UTF-16": wide,
		"BOM and CRLF": "\ufeff" + strings.ReplaceAll(message, "\n", "\r\n"),
		"code page":    strings.NewReplacer("utf-8", "windows-1250", "ü", "\xfc").Replace(message),
	} {
		ranges, err := ReadRangeMessage([]byte(text))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		assigned, unassigned := ReadISBN("9786613838995"), ReadISBN("9786612873935")
		got, _ := ranges.AppendHyphenated(nil, &assigned)
		if _, known := ranges.AppendHyphenated(nil, &unassigned); known || string(got) != "978-66-1383-899-5" {
			t.Errorf("%s: got %s, and the unassigned range is known: %v", name, got, known)
		}
	}
}

func TestDamagedRangeMessagesAreRefused(t *testing.T) {
	for _, text := range []string{
		"", message[:200], strings.Replace(message, "978-66", "66", 1),
		strings.Replace(message, "1999999", "19", 1), strings.Replace(message, ">4<", ">7<", 1),
	} {
		if _, err := ReadRangeMessage([]byte(text)); err == nil {
			t.Errorf("accepted %q", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"ISBN-13: 978-80-7229-280-6 (váz.)", "\u200e0749–470х", "[0 385 13355 3]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		isbn, issn := ReadISBN(value), ReadISSN(value)
		if _, valid := isbn.ISBN(); valid {
			hyphenated, known := BuiltInRanges.AppendHyphenated(nil, &isbn)
			if again := ReadISBN(string(hyphenated)); known && !again.SameDigits(&isbn) {
				t.Errorf("%q became %s", value[isbn.Start:isbn.End], hyphenated)
			}
		}
		if number, valid := issn.ISSN(); valid {
			if again := ReadISSN(FormatISSN(number)); !again.SameDigits(&issn) {
				t.Errorf("%q became %s", value[issn.Start:issn.End], FormatISSN(number))
			}
		}
	})
}
