package link

import (
	"cmp"
	"context"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/citation"
	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/marc"
)

var histories = &rule.Comparer{New: func(c *rule.Catalogue) rule.Comparison {
	return &history{Catalogue: c, graph: lineage.NewGraph(c.Spool, c.WiderLinkPairs, c.Complete)}
}}

// history resolves the links between serials. Package lineage finds their faults.
type history struct {
	*rule.Catalogue
	graph *lineage.Graph

	// hasSureArticle is remembered for the last record that it was asked of, which may have hundreds of links.
	articlesOf     *rule.Kept
	hasSureArticle bool
}

// graphRule is the rule for one kind of fault in the graph.
type graphRule struct {
	id       string
	describe func(*history, rule.Suspect) (rule.Fault, bool)
}

var graphRules = [...]graphRule{
	lineage.Self:            {selfID, (*history).describeSelfLink},
	lineage.TitleMismatch:   {titleMismatchID, (*history).describeWrongTitle},
	lineage.Cycle:           {cycleID, (*history).describeCycle},
	lineage.ISSNMismatch:    {issnMismatchID, (*history).describeISSNMismatch},
	lineage.NotReciprocal:   {notReciprocalID, (*history).describeMissingLink},
	lineage.TypeMismatch:    {typeMismatchID, (*history).describeTypeMismatch},
	lineage.Chronology:      {chronologyID, (*history).describeChronology},
	lineage.MergerDisagrees: {mergerDisagreesID, (*history).describeMergerDisagrees},
	lineage.ReturnTitle:     {returnTitleID, (*history).describeWrongTitle},
	lineage.InitialArticle:  {initialArticleID, (*history).describeSkippedArticle},
	lineage.NumbersDisagree: {numbersDisagreeID, (*history).describeWrongNumber},
}

func (h *history) Graph() *lineage.Graph { return h.graph }

func (h *history) Keeps(r *rule.Record) dialect.Kind {
	if isSerial(r, nil) {
		return dialect.SerialFacts
	}
	return 0
}

func (h *history) NewCollector() rule.Collector {
	builder := h.graph.NewBuilder()
	var serial lineage.Serial
	return func(r *rule.Record, at rule.Ref) error {
		serial.Read(r.MARC, r.Dialect)
		return builder.Add(&serial, at.Key, at.Place)
	}
}

func (h *history) Compare(ctx context.Context) error {
	load := func(at spool.Place) (*lineage.Serial, error) {
		kept, err := h.Load(at)
		if err != nil {
			return nil, err
		}
		return kept.Serial(), nil
	}
	return h.graph.Judge(ctx, load, func(f lineage.Fault) {
		s := rule.Suspicion{Rule: graphRules[f.Kind].id, Own: h.ref(f.Node, f.Link), Detail: uint8(f.Wanted)}
		if f.Kind == lineage.NumbersDisagree {
			s.Detail = f.Number
		}
		if f.Other != 0 {
			s.Other = h.ref(f.Other, f.OtherLink)
		}
		h.Report(s)
	})
}

func (h *history) ref(n lineage.Node, link int32) rule.Ref {
	return rule.Ref{Place: h.graph.Place(n), Key: h.graph.Key(n), Field: link}
}

func (h *history) Describe(s rule.Suspect) (rule.Fault, bool) {
	kind := slices.IndexFunc(graphRules[:], func(r graphRule) bool { return r.id == s.Rule })
	return graphRules[kind].describe(h, s)
}

func ownLink(s rule.Suspect) lineage.Link { return s.Record.Serial().Links[s.Own.Field] }

func otherLink(s rule.Suspect) lineage.Link { return s.OtherRecord.Serial().Links[s.Other.Field] }

func ownField(s rule.Suspect) *rule.Field {
	return rule.ParseIn(s.Record.Dialect, ownLink(s).Field, ownLink(s).Occurrence)
}

func otherField(s rule.Suspect) *rule.Field {
	return rule.ParseIn(s.OtherRecord.Dialect, otherLink(s).Field, otherLink(s).Occurrence)
}

// otherTitle returns the field with the other record's title, or nil.
func otherTitle(s rule.Suspect) *rule.Field {
	return evidence(s.OtherRecord.Dialect.TitleField(s.OtherRecord.MARC))
}

// faultInLink starts a fault at the first of some subfields that the link has, or else at its type.
func faultInLink(s rule.Suspect, codes string) rule.Fault {
	f := ownField(s)
	fault := rule.Fault{At: f.AtLinkType(), Subject: f.Text('a') + f.Text('s') + f.Text('t') + f.Text(f.Dialect.Conventions().LinkNumber)}
	for _, code := range codes {
		if i := f.Index(code); i >= 0 {
			fault.At = f.AtSubfield(i)
			break
		}
	}
	if s.OtherRecord != nil && s.Other.Field >= 0 {
		fault.Evidence = otherField(s)
	}
	return fault
}

// evidence returns a field of a kept record for a finding to show, or nil for the zero Field.
func evidence(f marc.Field) *rule.Field {
	if f.Tag() == "" {
		return nil
	}
	return rule.ParseField(f, 1)
}

// runsOf gives a message the years of the two serials, such as "1950–1960".
func runsOf(s rule.Suspect) []message.Arg {
	return rule.Args("OwnYears", s.Record.Dialect.Years(s.Record.MARC), "TheirYears", s.OtherRecord.Dialect.Years(s.OtherRecord.MARC))
}

// retype makes a fault propose its link in another role. A wording of the old relation goes with it.
func retype(fault *rule.Fault, role dialect.Role) {
	f := fault.At.Field
	in := f.Dialect
	fault.Args = append(fault.Args, rule.Args("OwnInstead", in.LinkCode(role))...)
	fix := f.WithIndicators(f.Ind1, cmp.Or(in.LinkType(role), f.Ind2))
	fix.Subfields = slices.DeleteFunc(fix.Subfields, func(s marc.Subfield) bool { return s.Code == in.Conventions().LinkWording })
	if tag := in.LinkTag(role); tag != f.Tag {
		fault.Remove, fault.Add = true, []*rule.Field{fix.WithTag(tag)}
		return
	}
	fault.Fix = fix
}

// inRoles returns the test for a serial's link in any of some roles.
func inRoles(roles dialect.Roles) func(*rule.Record, *rule.Field) bool {
	return func(r *rule.Record, f *rule.Field) bool { return r.Serial && roles.Has(f.Role()) }
}

func givesNumber(r *rule.Record, f *rule.Field) bool {
	return r.Serial && f.Has(r.Conventions.LinkNumber)
}

// givesISSN counts one in the title of a loose link.
func givesISSN(r *rule.Record, f *rule.Field) bool {
	return r.Serial && (f.Has('x') || r.Conventions.LooseLinks && len(issnsInTitle(f)) > 0)
}

func givesNumberOrISSN(r *rule.Record, f *rule.Field) bool {
	return givesNumber(r, f) || givesISSN(r, f)
}

// isSerial leaves out a record whose links are not understood.
func isSerial(r *rule.Record, _ *rule.Field) bool { return r.Serial && !r.Conventions.NumbersOnly }

const patternCitation = citation.MARCLinks + "; " + citation.CzechLinks

// The examples of these rules are about two serials.
const (
	forestReview = "record A serial 1950-1960\n245 00 $aForest review\n"
	mountainNews = "record B serial 1961-\n245 00 $aMountain news\n"
	soundHistory = forestReview + "785 00 $tMountain news$w(XX)B\n" + mountainNews + "780 00 $tForest review$w(XX)A"
)
