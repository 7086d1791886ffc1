package link

import (
	"cmp"
	"context"
	"regexp"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21/format"
	"github.com/marcaudit/marcaudit/internal/text/fold"
)

const (
	relatedTitleID     = "related-title-mismatch"
	relatedISSNID      = "related-issn-mismatch"
	relatedDirectionID = "related-direction"
)

const (
	millReview = "record A serial 1990-\n245 00 $aMill review.\n"
	wheelNews  = "\nrecord B serial 1995-\n022 ## $a2345-6787\n245 00 $aWheel news."
)

var relatedTitleRule = rule.Rule{
	ID: relatedTitleID, Severity: rule.Notice, Citation: relatedCitation + " $t",
	Wrong: millReview + "770 0# $tCanal locks$w(XX)B" + wheelNews, Right: millReview + "770 0# $tWheel news$w(XX)B" + wheelNews,
	Applies: hasRelatedNumber, Compare: relatedRecords,
}

var relatedISSNRule = rule.Rule{
	ID: relatedISSNID, Severity: rule.Notice, Citation: relatedCitation + " $x",
	Wrong: millReview + "770 0# $tWheel news$x1234-5679$w(XX)B" + wheelNews, Right: millReview + "770 0# $tWheel news$x2345-6787$w(XX)B" + wheelNews,
	Applies: hasRelatedNumber, Compare: relatedRecords,
}

var relatedDirectionRule = rule.Rule{
	ID: relatedDirectionID, Severity: rule.Notice, Citation: relatedCitation,
	Wrong:   millReview + "772 0# $tWheel news$w(XX)B" + wheelNews + "\n772 0# $tMill review$w(XX)A",
	Right:   millReview + "770 0# $tWheel news$w(XX)B" + wheelNews + "\n772 0# $tMill review$w(XX)A",
	Applies: hasRelatedNumber, Compare: relatedRecords,
}

var relatedRecords = &rule.Comparer{New: func(c *rule.Catalogue) rule.Comparison {
	return &relatedLinks{Catalogue: c, suspects: map[rule.Ref]*rule.Field{}}
}}

// relatedLinks resolves the other linking fields by $w alone, and compares each with the record that it names.
type relatedLinks struct {
	*rule.Catalogue
	// byNumber has the records that own a number, and the links that cite it.
	byNumber *spool.Index
	writers  []*spool.Writer
	// suspects holds the field of each link that was reported.
	suspects map[rule.Ref]*rule.Field
}

// Keeps wants every record, since any may be a target.
func (*relatedLinks) Keeps(*rule.Record) dialect.Kind {
	return dialect.Naming | dialect.OtherScript | dialect.ISSN | dialect.ClusterISSN | dialect.OtherCarrierLink
}

func (l *relatedLinks) Compare(ctx context.Context) error {
	for _, w := range l.writers {
		if err := w.Flush(); err != nil {
			return err
		}
	}
	byPair := l.Spool.NewIndex()
	pairs := byPair.NewFiler()
	var key, value []byte
	err := l.eachResolved(ctx, func(link resolvedLink) error {
		isUsable, err := l.compareWithTarget(link)
		if isUsable {
			key, value = link.appendPair(key[:0]), link.appendTo(value[:0])
			pairs.File(key, value)
		}
		return err
	})
	if err := cmp.Or(err, pairs.Err()); err != nil {
		return err
	}
	return byPair.Groups(ctx, l.compareDirections)
}

// compareWithTarget returns false where the titles show that the link may mean another record.
func (l *relatedLinks) compareWithTarget(link resolvedLink) (isUsable bool, err error) {
	if link.plainlyAgrees() {
		return true, nil
	}
	f, err := l.loadField(link.field)
	if err != nil {
		return false, err
	}
	target, err := l.Load(link.target.Place)
	if err != nil {
		return false, err
	}
	if i := linkedTitle(f); i >= 0 {
		title := withoutParentheses(f.Subfields[i].Value)
		if !target.Vocabulary().Covers(title) && fold.Key(title) != "" && target.Title() != "" {
			l.suspect(relatedTitleID, link, f)
			return false, nil
		}
	}
	if issn := validISSN(f.Text(marc21.LinkISSN)); issn != 0 && hasOnlyOtherISSNs(target, issn) {
		l.suspect(relatedISSNID, link, f)
	}
	return true, nil
}

func linkedTitle(f *rule.Field) int {
	if i := f.Index(marc21.LinkTitle); i >= 0 {
		return i
	}
	return f.Index(marc21.LinkUniformTitle)
}

var parentheses = regexp.MustCompile(`\([^()]*\)`)

// withoutParentheses drops a qualifier such as "(Online)", which the target's own title lacks.
func withoutParentheses(title string) string {
	if !strings.Contains(title, "(") {
		return title
	}
	return parentheses.ReplaceAllString(parentheses.ReplaceAllString(title, " "), " ")
}

func validISSN(text string) uint32 {
	written := stdnum.ReadISSN(text)
	if issn, valid := written.ISSN(); valid {
		return issn
	}
	return 0
}

// hasOnlyOtherISSNs is false of a record with no ISSN of its own. Those of its other carriers count as a match.
func hasOnlyOtherISSNs(target *rule.Kept, issn uint32) bool {
	hasOwn := false
	for f := range target.MARC.Fields() {
		kind := marc21.KindOf(f)
		if !kind.Is(dialect.ISSN | dialect.ClusterISSN | dialect.OtherCarrierLink) {
			continue
		}
		hasOwn = hasOwn || kind == dialect.ISSN && validISSN(marc21.OwnISSN(f)) != 0
		for s := range f.Subfields() {
			if validISSN(s.Value) == issn {
				return false
			}
		}
	}
	return hasOwn
}

// compareDirections takes all the links between two records.
func (l *relatedLinks) compareDirections(_ []byte, values [][]byte) error {
	first := readResolvedLink(values[0])
	if marc21.OppositeLink(first.tag) == 0 {
		return nil
	}
	links, isMutual := make([]resolvedLink, len(values)), false
	for i, value := range values {
		links[i] = readResolvedLink(value)
		if links[i].tag != first.tag {
			return nil
		}
		isMutual = isMutual || links[i].own.Key != first.own.Key
	}
	if !isMutual {
		return nil
	}
	for _, link := range links {
		f, err := l.loadField(link.field)
		if err != nil {
			return err
		}
		l.suspect(relatedDirectionID, link, f)
	}
	return nil
}

func (l *relatedLinks) suspect(ruleID string, link resolvedLink, f *rule.Field) {
	l.suspects[link.own] = f
	l.Report(rule.Suspicion{Rule: ruleID, Own: link.own, Other: link.target})
}

func (l *relatedLinks) Describe(s rule.Suspect) (rule.Fault, bool) {
	f := l.suspects[s.Own]
	switch s.Rule {
	case relatedTitleID:
		return rule.Fault{At: f.AtSubfield(linkedTitle(f)), Evidence: evidence(marc21.TitleField(s.OtherRecord.MARC))}, true
	case relatedISSNID:
		return rule.Fault{At: f.AtSubfield(f.Index(marc21.LinkISSN)), Evidence: s.OtherRecord.Record().Nth(dialect.ISSN, 0)}, true
	}
	opposite := strconv.Itoa(marc21.OppositeLink(format.Number(f.Tag)))
	return rule.Fault{At: f.AtTag(), Args: rule.Args("Tag", f.Tag, "Other", opposite), Shared: true}, true
}
