package report

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/view"
)

// position is a place on an axis, from 0 to 1. Charts are laid out in percentages and
// have no viewBox, so that their lettering keeps its size on a phone.
type position = view.Position

type tick struct {
	At    position
	Label string
}

// scale returns a round upper end for an axis of rates, with at most this many steps.
func (l *locale) scale(highest float64, steps int) (top float64, ticks []tick) {
	if highest == 0 {
		highest = 0.01
	}
	step := roundStep(highest / float64(steps))
	count := int(math.Ceil(highest/step - 1e-9))
	decimals := max(0, int(math.Ceil(-math.Log10(100*step)-1e-9)))
	for i := range count + 1 {
		ticks = append(ticks, tick{position(fraction(i, count)), l.Percent(float64(i)*step, decimals)})
	}
	return float64(count) * step, ticks
}

// roundStep rounds up to 1, 2 or 5 times a power of ten.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// sample is a rate at one audit.
type sample struct {
	x            position
	time         time.Time
	n, of        int
	rulesChanged bool
}

func (s sample) value() float64 { return fraction(s.n, s.of) }

// samples places a trend along the time axis, and returns nil for one too short to draw.
func samples(trend []Point, pick selection, severity audit.Severity) []sample {
	var all []sample
	for _, p := range trend {
		if rates := pick(p.Tally); rates.Applicable > 0 {
			all = append(all, sample{time: p.Time, n: failing(rates, severity), of: rates.Applicable,
				rulesChanged: p.RulesChanged && len(all) > 0})
		}
	}
	if len(all) < 2 {
		return nil
	}
	span := all[len(all)-1].time.Sub(all[0].time)
	for i := range all {
		all[i].x = position(fraction(i, len(all)-1))
		if span > 24*time.Hour {
			all[i].x = position(float64(all[i].time.Sub(all[0].time)) / float64(span))
		}
	}
	return all
}

func highest(all []sample) float64 {
	top := 0.0
	for _, s := range all {
		top = max(top, s.value())
	}
	return top
}

type trendChart struct {
	Grid     []tick
	Steps    []trendStep
	From, To string
}

// trendStep is an audit's dot and the line that leads to it.
type trendStep struct {
	FromX, FromY, X, Y position
	Label              string
	RulesChanged       bool
}

func (l *locale) trendChart(trend []Point, severity audit.Severity) *trendChart {
	all := samples(trend, allChecked, severity)
	if all == nil {
		return nil
	}
	top, grid := l.scale(highest(all), 4)
	for i := range grid {
		grid[i].At = 1 - grid[i].At
	}
	y := func(s sample) position { return position(1 - s.value()/top) }
	chart := &trendChart{Grid: grid, From: l.day(all[0].time), To: l.day(all[len(all)-1].time)}
	for i, s := range all {
		from, r := all[max(i-1, 0)], l.Rate(s.n, s.of)
		chart.Steps = append(chart.Steps, trendStep{from.x, y(from), s.x, y(s),
			fmt.Sprintf("%s: %s (%s)", l.day(s.time), r.Percent, r.Count), s.rulesChanged})
	}
	return chart
}

// sparkline is a trend in a box of 64 by 20, from zero to its own highest rate.
type sparkline struct {
	Points      string
	EndY        int
	RuleChanges []int
}

func newSparkline(all []sample) *sparkline {
	if all == nil {
		return nil
	}
	top := max(highest(all), math.SmallestNonzeroFloat64)
	line := &sparkline{}
	var points []string
	for _, s := range all {
		x, y := 2+60*float64(s.x), 18-16*(s.value()/top)
		points = append(points, fmt.Sprintf("%.0f,%.1f", x, y))
		line.EndY = int(math.Round(y))
		if s.rulesChanged {
			line.RuleChanges = append(line.RuleChanges, int(math.Round(x)))
		}
	}
	line.Points = strings.Join(points, " ")
	return line
}
