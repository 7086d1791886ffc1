package report

import (
	"cmp"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
)

// fewestCompared is the least number of institutions whose median does not give away another's rate.
const fewestCompared = 3

// rated are the severities that have a rate.
var rated = []audit.Severity{audit.Error, audit.Warning}

// tier orders a ranking, so that small samples and the rows for no institution come last.
type tier int

const (
	ranked tier = iota
	smallSample
	noInstitution
)

func (w *Writer) tier(code string, records int) tier {
	switch {
	case code == audit.Unattributed || code == audit.OtherAgencies:
		return noInstitution
	case records < w.report.SmallSample:
		return smallSample
	}
	return ranked
}

func (w *Writer) tierOf(in Institution) tier { return w.tier(in.Code, in.Tally.Checked.Applicable) }

// IsSmall and IsNoInstitution are for templates.
func (t tier) IsSmall() bool         { return t == smallSample }
func (t tier) IsNoInstitution() bool { return t == noInstitution }

func (w *Writer) rank() {
	w.ranking = slices.SortedFunc(slices.Values(w.report.Institutions), func(a, b Institution) int {
		return cmp.Or(
			cmp.Compare(w.tierOf(a), w.tierOf(b)),
			cmp.Compare(w.need(b, audit.Error), w.need(a, audit.Error)),
			cmp.Compare(w.need(b, audit.Warning), w.need(a, audit.Warning)),
			cmp.Compare(b.Open, a.Open),
			cmp.Compare(b.Tally.Records, a.Tally.Records),
			cmp.Compare(a.Code, b.Code))
	})
	compared := w.compared()
	if len(compared) < fewestCompared {
		return
	}
	w.medians = map[audit.Severity]float64{}
	for _, severity := range rated {
		shares := make([]float64, len(compared))
		for i, in := range compared {
			shares[i] = share(in.Tally.Checked, severity)
		}
		slices.Sort(shares)
		w.medians[severity] = (shares[(len(shares)-1)/2] + shares[len(shares)/2]) / 2
	}
}

// need is what institutions are ranked by: the rate, or in a small sample the count, since 1 of 1 says less than 9 of 40.
func (w *Writer) need(in Institution, severity audit.Severity) float64 {
	if w.tierOf(in) == smallSample {
		return float64(failing(in.Tally.Checked, severity))
	}
	return share(in.Tally.Checked, severity)
}

// compared returns the institutions that are large enough to be ranked.
func (w *Writer) compared() []Institution {
	end := slices.IndexFunc(w.ranking, func(in Institution) bool { return w.tierOf(in) != ranked })
	if end < 0 {
		return w.ranking
	}
	return w.ranking[:end]
}

func failing(r audit.Rates, severity audit.Severity) int {
	if severity == audit.Error {
		return r.WithErrors
	}
	return r.WithWarnings
}

func share(r audit.Rates, severity audit.Severity) float64 {
	return fraction(failing(r, severity), r.Applicable)
}

func fraction(n, of int) float64 {
	if of == 0 {
		return 0
	}
	return float64(n) / float64(of)
}

// weight orders severities, the gravest first.
func weight(s audit.Severity) int {
	return slices.Index([]audit.Severity{audit.Error, audit.Warning, audit.Notice}, s)
}
