package sample

import "strings"

// restShare is how careless a library is with the rest of a book's record, against its series and numbers.
const restShare = 0.3

var recordMistakes = []mistake[*book]{
	inRecord("field-indicator", func(b *book) bool { return b.replace("504", "##", "1#") }),
	inRecord("field-subfield-undefined", func(b *book) bool { return b.replace("300", ";$c", ";$s") }),
	inRecord("field-subfield-empty", func(b *book) bool { return b.replace("650", "$2", "$x$2") }),
	inRecord("field-duplicate", func(b *book) bool { return b.repeat("504") }),
	inRecord("field-source-missing", func(b *book) bool { return b.replace("650", "$2local", "") }),
	inRecord("fixed-dates", func(b *book) bool { return b.code(6, "c") }),
	inRecord("fixed-date-mismatch", func(b *book) bool { return b.code(7, "18") }),
	inRecord("fixed-language-mismatch", func(b *book) bool {
		b.add("041 1# $ager$h", b.library.vocabulary().language)
		return true
	}),
	inRecord("fixed-rules-mismatch", func(b *book) bool {
		b.leader = strings.Replace(b.leader, " i ", " a ", 1)
		return true
	}),
	inRecord("code-country", func(b *book) bool { return b.code(15, "eu ") }),
	inRecord("title-article", func(b *book) bool { return b.replace("245", "14 $aThe ", "10 $aThe ") }),
	inRecord("type-term", func(b *book) bool { return b.library.Language != "uk" && b.replace("337", "$bn", "$bc") }),
	inRecord("type-form", func(b *book) bool { return b.code(23, "o") }),
	inRecord("minimal-missing", func(b *book) bool { return b.library.isCzech() && b.remove("655") }),
	inRecord("oclc-malformed", func(b *book) bool {
		b.add("035 ## $a(OCoLC)pending")
		return true
	}),
}

func inRecord(rule string, spoil func(*book) bool) mistake[*book] {
	return mistake[*book]{rule, func(b *book) []*draft { return blame(spoil(b), b.draft) }}
}

// code overwrites 008 from a position on.
func (d *draft) code(position int, codes string) bool {
	at := len("008 ") + position
	return d.edit("008", func(line string) string { return line[:at] + codes + line[at+len(codes):] })
}
