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

// boundFormat turns whole numbers, from 0 up, into the values that bound a slice of an index. All values
// have one width. They then sort the same as numbers and as text, so it does not matter which way the
// server compares them.
//
// Bounds of one width are in the same order as numbers and as text, so it need
// not be known how the server compares.
type boundFormat struct {
	Kind  SplitKind `json:"Kind"`
	Width int       `json:"Width"`
	// Lettered bounds are in base 36. They reach the values that sort as text after all numbers.
	Lettered bool `json:"Lettered"`
	Capitals bool `json:"Capitals"`
}

// newBoundFormat chooses the width from a sample identifier, with room to spare.
func newBoundFormat(kind SplitKind, sample string) boundFormat {
	capitals := sample != strings.ToLower(sample) && sample == strings.ToUpper(sample)
	f := boundFormat{Kind: kind, Width: 12, Capitals: capitals}
	if kind == Years {
		f.Width = 4
	} else if len(sample) > 10 && strings.Trim(sample, "0123456789") == "" {
		f.Width = max(19, len(sample))
	}
	return f
}

func (f boundFormat) base() int {
	if f.Lettered {
		return 36
	}
	return 10
}

// top is the highest bound.
func (f boundFormat) top() *big.Int {
	if f.Kind == Dates {
		return big.NewInt(int64(lastDay.Sub(firstDay) / (24 * time.Hour)))
	}
	top := new(big.Int).Exp(big.NewInt(int64(f.base())), big.NewInt(int64(f.Width)), nil)
	return top.Sub(top, big.NewInt(1))
}

// lettered returns a wider format in base 36, and the bound in it that equals this format's top.
func (f boundFormat) lettered() (boundFormat, *big.Int) {
	const extraWidth = 12
	start, _ := new(big.Int).SetString(strings.Repeat("9", f.Width)+strings.Repeat("0", extraWidth), 36)
	f.Lettered, f.Width = true, f.Width+extraWidth
	return f, start
}

func (f boundFormat) text(bound *big.Int) string {
	if bound.Sign() == 0 && f.Kind == Numbers {
		// As text, a short "00" sorts before a long row of zeros.
		return "0"
	}
	text := bound.Text(f.base())
	text = strings.Repeat("0", f.Width-len(text)) + text
	if f.Lettered {
		text = strings.TrimRight(text, "0")
	}
	if f.Capitals {
		return strings.ToUpper(text)
	}
	return text
}

func day(bound *big.Int) time.Time { return firstDay.AddDate(0, 0, int(bound.Int64())) }
