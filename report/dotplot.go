package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
)

// dotPlot shows each ranked institution as a dot on an axis of rates.
type dotPlot struct {
	Severity audit.Severity
	Label    string
	Ticks    []tick
	Median   tick
	Dots     []dot
	// Height is in pixels, as are Radius and a dot's Y.
	Height, Radius int
}

type dot struct {
	X     position
	Y     int
	Label string
	// Code is set where the dot stands far enough from the others to be named.
	Code string
}

func (w *Writer) dotPlot(l *locale, severity audit.Severity) dotPlot {
	compared := w.compared()
	shares := make([]float64, len(compared))
	for i, in := range compared {
		shares[i] = share(in.Tally.Checked, severity)
	}
	top, ticks := l.scale(slices.Max(shares), 5)
	plot := dotPlot{Severity: severity, Label: l.label("report.records-with." + string(severity)), Ticks: ticks, Radius: 6,
		Median: tick{position(w.medians[severity] / top), l.percent(w.medians[severity])}}
	if len(compared) > 60 {
		plot.Radius = 3
	}
	levels := pileUp(shares, top*float64(plot.Radius)/220)
	tallest := slices.Max(levels) + 1
	// A tall pile is pressed together, and still reads as a bar.
	const lowest, tallestPlot = 52, 110
	plot.Height = min(max(tallest*(2*plot.Radius+1)+8, lowest), tallestPlot)
	pitch := min(float64(2*plot.Radius+1), float64(plot.Height-8)/float64(tallest))
	for i, in := range compared {
		r := l.Rate(failing(in.Tally.Checked, severity), in.Tally.Checked.Applicable)
		y := plot.Height - plot.Radius - 3 - int(float64(levels[i])*pitch)
		plot.Dots = append(plot.Dots, dot{position(shares[i] / top), y, fmt.Sprintf("%s: %s (%s)", l.name(in), r.Percent, r.Count), clip(in.Code, 10)})
	}
	nameOutliers(plot.Dots, plot.Median.At)
	return plot
}

// nameOutliers keeps the codes above the median that have room, even on a phone.
func nameOutliers(dots []dot, median position) {
	const labelWidth = 0.17
	slices.SortStableFunc(dots, func(a, b dot) int { return cmp.Or(cmp.Compare(b.X, a.X), cmp.Compare(a.Y, b.Y)) })
	free := position(2)
	for i, d := range dots {
		covers := func(other dot) bool { return other.Y < d.Y && max(other.X-d.X, d.X-other.X) < labelWidth/2 }
		if d.X > free || d.X < median+labelWidth/2 || slices.ContainsFunc(dots, covers) {
			dots[i].Code = ""
		} else {
			free = d.X - labelWidth
		}
	}
}

// pileUp gives each value the lowest level on which no other is nearer than width.
func pileUp(values []float64, width float64) []int {
	order := make([]int, len(values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	levels := make([]int, len(values))
	var lastOnLevel []float64
	for _, i := range order {
		level := slices.IndexFunc(lastOnLevel, func(last float64) bool { return values[i]-last >= width })
		if level < 0 {
			level = len(lastOnLevel)
			lastOnLevel = append(lastOnLevel, 0)
		}
		levels[i], lastOnLevel[level] = level, values[i]
	}
	return levels
}
