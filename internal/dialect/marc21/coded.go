package marc21

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// HasISBDPunctuation reports whether the record says that its punctuation is typed by ISBD.
func HasISBDPunctuation(r marc.Record) bool {
	form, _ := r.LeaderAt(18)
	return form == 'a' || form == 'i'
}

// OmitsPunctuation reports whether the record says that punctuation is left to the display.
func OmitsPunctuation(r marc.Record) bool {
	form, _ := r.LeaderAt(18)
	return form == 'c' || form == 'n'
}

// LeavesMarksToDisplay reports whether the imprint and the extent have no mark between any of
// their elements. Some catalogues leave marks to the display, whatever their leaders say.
func LeavesMarksToDisplay(r marc.Record) bool {
	// With fewer places for a mark, their absence may be a slip.
	const fewestGaps = 3
	gaps := 0
	for f := range r.Fields() {
		if !slices.Contains([]string{"260", "264", "300"}, f.Tag()) {
			continue
		}
		previous := ""
		for s := range f.Subfields() {
			if !IsText(s.Code) {
				continue
			}
			if strings.TrimRight(previous, ":;/=,+") != previous {
				return false
			}
			if previous != "" {
				gaps++
			}
			previous = strings.TrimSpace(s.Value)
		}
	}
	return gaps >= fewestGaps
}

// IsSerial is true of integrating resources too.
func IsSerial(r marc.Record) bool {
	level, _ := r.LeaderAt(7)
	return level == 's' || level == 'i'
}

// IsPart is true of a chapter or an article.
func (*standard) IsPart(r marc.Record) bool {
	level, _ := r.LeaderAt(7)
	return level == 'a' || level == 'b'
}

// fixed returns positions of 008, or "" where the record cannot tell.
func fixed(r marc.Record, from, to int) string {
	value, _ := r.FixedAt(from, to)
	return value
}

// FixedData returns the field that holds the coded data.
func FixedData(r marc.Record) marc.Field { return r.Field("008") }

// Language returns the code of the item's language, or "".
func Language(r marc.Record) string { return fixed(r, 35, 37) }

// Country returns the code of the place of publication, padded to three characters, or "".
func Country(r marc.Record) string { return fixed(r, 15, 17) }

// IsCurrent reports whether a serial is coded as still appearing.
func IsCurrent(r marc.Record) bool { return fixed(r, 6, 6) == "c" }

// FirstYear returns the year of publication, or the one in which a serial began.
func FirstYear(r marc.Record) (year int, known bool) {
	year, err := strconv.Atoi(fixed(r, 7, 10))
	return year, err == nil
}

// Run returns the years in which a serial appeared.
func Run(r marc.Record) dialect.Run {
	dates := fixed(r, 6, 14)
	if len(dates) != len("d19501960") {
		return dialect.Run{}
	}
	began, ended := year(dates[1:5]), year(dates[5:])
	switch dates[0] {
	case 'c':
		return dialect.Run{Began: began, Current: true}
	case 'd':
		return dialect.Run{Began: began, Ended: ended, Ceased: true}
	case 'u':
		return dialect.Run{Began: began}
	}
	return dialect.Run{}
}

// year returns 0 for a year that is open or not wholly known.
func year(digits string) int16 {
	n, ok := number(digits)
	if !ok || n == 9999 {
		return 0
	}
	return int16(n)
}

func number(digits string) (n int, ok bool) {
	for _, digit := range []byte(digits) {
		if digit-'0' > 9 {
			return 0, false
		}
		n = n*10 + int(digit-'0')
	}
	return n, true
}

// Carrier returns the form of item.
func Carrier(r marc.Record) dialect.Carrier {
	position := 23
	recordType, _ := r.LeaderAt(6)
	switch recordType {
	case 'e', 'f', 'g', 'k', 'o', 'r':
		// Maps and visual materials have it in another place.
		position = 29
	}
	switch fixed(r, position, position) {
	case "o", "s":
		return dialect.Online
	case "a", "b", "c":
		return dialect.Microform
	}
	return dialect.OtherCarrier
}

// DateEntered returns the day on which the record was made as it is typed, or "".
func DateEntered(r marc.Record) string { return fixed(r, 0, 5) }

// Created returns the day on which the record was made, or the zero time. Its year has two digits,
// and is taken to be the latest that is not after today, which is written as the number YYYYMMDD.
func Created(r marc.Record, today int) time.Time {
	value := FixedData(r).Value()
	if len(value) < 6 {
		return time.Time{}
	}
	date, ok := number(value[:6])
	if !ok {
		return time.Time{}
	}
	const century = 1_00_00_00
	date += today / century * century
	// A catalogue in a time zone ahead of ours has records of tomorrow.
	if date > today+1 {
		date -= century
	}
	month, day := time.Month(date/100%100), date%100
	created := time.Date(date/10000, month, day, 0, 0, 0, 0, time.UTC)
	isMonth := time.January <= month && month <= time.December
	isDay := day >= 1 && (day <= 28 || created.Day() == day)
	if !isMonth || !isDay {
		return time.Time{}
	}
	return created
}
