package harvest

import (
	"math/big"
	"strings"
	"time"
)

// SplitKind says what sort of values an index holds.
type SplitKind int

// The kinds of index that can be split.
const (
	// Numbers may be compared as numbers or as text, and may have letters in them.
	Numbers SplitKind = iota
	Years
	Dates
)

var (
	firstDay = time.Date(1900, 1, 1, 0, 0, 0, 0, time.UTC)
	lastDay  = time.Date(2100, 1, 1, 0, 0, 0, 0, time.UTC)
)

// scale numbers the bounds that can be put on an index, from 0, in the order that the server compares them.
//
// Bounds of one width are in the same order as numbers and as text, so it need
// not be known how the server compares.
type scale struct {
	Kind  SplitKind `json:"Kind"`
	Width int       `json:"Width"`
	// Lettered bounds are in base 36. They reach the values that sort as text after all numbers.
	Lettered bool `json:"Lettered"`
	Capitals bool `json:"Capitals"`
}

// newScale takes the width of numbers from a sample identifier, with room to spare.
func newScale(kind SplitKind, sample string) scale {
	s := scale{Kind: kind, Width: 12, Capitals: sample != strings.ToLower(sample) && sample == strings.ToUpper(sample)}
	if kind == Years {
		s.Width = 4
	} else if len(sample) > 10 && strings.Trim(sample, "0123456789") == "" {
		s.Width = max(19, len(sample))
	}
	return s
}

func (s scale) base() int {
	if s.Lettered {
		return 36
	}
	return 10
}

// top is the highest bound.
func (s scale) top() *big.Int {
	if s.Kind == Dates {
		return big.NewInt(int64(lastDay.Sub(firstDay) / (24 * time.Hour)))
	}
	top := new(big.Int).Exp(big.NewInt(int64(s.base())), big.NewInt(int64(s.Width)), nil)
	return top.Sub(top, big.NewInt(1))
}

// lettered returns the scale that goes on from the top of this one, and that top on it.
func (s scale) lettered() (scale, *big.Int) {
	const extraWidth = 12
	start, _ := new(big.Int).SetString(strings.Repeat("9", s.Width)+strings.Repeat("0", extraWidth), 36)
	s.Lettered, s.Width = true, s.Width+extraWidth
	return s, start
}

func (s scale) text(bound *big.Int) string {
	if bound.Sign() == 0 && s.Kind == Numbers {
		// As text, a short "00" sorts before a long row of zeros.
		return "0"
	}
	text := bound.Text(s.base())
	text = strings.Repeat("0", s.Width-len(text)) + text
	if s.Lettered {
		text = strings.TrimRight(text, "0")
	}
	if s.Capitals {
		return strings.ToUpper(text)
	}
	return text
}

func day(bound *big.Int) time.Time { return firstDay.AddDate(0, 0, int(bound.Int64())) }
