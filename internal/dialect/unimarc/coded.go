package unimarc

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// The lengths of 100 $a. The positions of one with another length are not trusted.
const (
	codedSize          = 36
	authorityCodedSize = 24
)

func hasPositions(value string, size int) bool {
	return len(value) == size && utf8.RuneCountInString(value) == size
}

// coded returns the positions from and to of 100 $a, both included, or "".
func coded(r marc.Record, from, to int) string {
	value := r.Field("100").Subfield('a')
	if !hasPositions(value, codedSize) {
		return ""
	}
	return value[from : to+1]
}

func (*variant) FixedData(r marc.Record) marc.Field { return r.Field("100") }

func (*variant) Language(r marc.Record) string { return r.Field("101").Subfield('a') }

func (*variant) HasISBDPunctuation(marc.Record) bool { return false }

func (*variant) OmitsPunctuation(marc.Record) bool { return true }

func (*variant) DateEntered(r marc.Record) string { return strings.Trim(coded(r, 0, 7), " |-#") }

func (*variant) Created(r marc.Record, today int) time.Time {
	date := coded(r, 0, 7)
	created, err := time.Parse("20060102", date)
	// A catalogue in a time zone ahead of ours has records of tomorrow.
	if err != nil || date > strconv.Itoa(today+1) {
		return time.Time{}
	}
	return created
}

// The codes of 100 $a/8 for serials.
const (
	current       = "a"
	ceased        = "b"
	statusUnknown = "c"
)

func (*variant) Run(r marc.Record) dialect.Run {
	began, ended := year(coded(r, 9, 12)), year(coded(r, 13, 16))
	switch coded(r, 8, 8) {
	case current:
		return dialect.Run{Began: began, Current: true}
	case ceased:
		return dialect.Run{Began: began, Ended: ended, Ceased: true}
	case statusUnknown:
		return dialect.Run{Began: began}
	}
	return dialect.Run{}
}

// year returns 0 for a year that is open or not wholly known.
func year(digits string) int16 {
	n, err := strconv.ParseUint(digits, 10, 16)
	if err != nil || n == 9999 {
		return 0
	}
	return int16(n)
}

func (*variant) FirstYear(r marc.Record) (int, bool) {
	first := year(coded(r, 9, 12))
	return int(first), first != 0
}

func (*variant) Years(r marc.Record) string {
	return strings.TrimSpace(coded(r, 9, 12) + "–" + strings.TrimSuffix(coded(r, 13, 16), "9999"))
}

func (*variant) IsCurrent(r marc.Record) bool { return coded(r, 8, 8) == current && !beganAnew(r) }

// beganAnew reports whether the numbering in 207 closes one run and opens another.
func beganAnew(r marc.Record) bool {
	var runs []string
	for s := range r.Field("207").Subfields() {
		if s.Code == 'a' {
			runs = append(runs, strings.Split(s.Value, ";")...)
		}
	}
	return len(runs) > 1 && strings.HasSuffix(strings.TrimRight(runs[len(runs)-1], " .…"), "-")
}

func (*variant) Carrier(r marc.Record) dialect.Carrier {
	recordType, _ := r.LeaderAt(6)
	form := strings.TrimSpace(r.Field("106").Subfield('a'))
	switch {
	case recordType == 'l' || form == "s" || r.Field("135").Tag() != "":
		return dialect.Online
	case form == "t" || r.Field("130").Tag() != "":
		return dialect.Microform
	}
	return dialect.OtherCarrier
}

// IsPart is true too of a volume or an issue, which has a record of its own with a link to the whole.
func (*variant) IsPart(r marc.Record) bool {
	level, _ := r.LeaderAt(7)
	return level == 'a' || slices.ContainsFunc([]string{"461", "462", "463"}, func(tag string) bool { return r.Field(tag).Tag() != "" })
}

// inUTF8 is the declaration of that set, and of no others.
const inUTF8 = "50      "

// InUTF8 declares that set in 100 $a/26-33, or in an authority record's 100 $a/13-20.
func (*variant) InUTF8(r marc.Record) marc.Record {
	value, size, start := r.Field("100").Subfield('a'), codedSize, 26
	if IsAuthority(r) {
		size, start = authorityCodedSize, 13
	}
	if !hasPositions(value, size) {
		return r
	}
	fields := slices.Collect(r.Fields())
	i := slices.Index(fields, r.Field("100"))
	subfields := slices.Collect(fields[i].Subfields())
	a := slices.IndexFunc(subfields, func(s marc.Subfield) bool { return s.Code == 'a' })
	subfields[a].Value = value[:start] + inUTF8 + value[start+len(inUTF8):]
	ind1, ind2 := fields[i].Indicators()
	fields[i] = marc.DataField("100", ind1, ind2, subfields...)
	return marc.NewRecord(r.Leader(), fields...)
}
