package audit

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit/internal/fold"
	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
)

// emitSerials hands over the graph of title changes. The accusations are sorted by key.
func (c *catalogue) emitSerials(ctx context.Context, linked func(Serial) error) error {
	nodes := slices.SortedFunc(c.graph.Notable(), func(a, b lineage.Node) int { return cmp.Compare(c.graph.Key(a), c.graph.Key(b)) })
	rest := c.accusations
	for _, n := range nodes {
		for len(rest) > 0 && rest[0].key < c.graph.Key(n) {
			rest = rest[1:]
		}
		s, err := c.describeSerial(n, leading(rest, c.graph.Key(n)))
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if err := linked(s); err != nil {
			return err
		}
	}
	return nil
}

func (c *catalogue) describeSerial(n lineage.Node, accusations []accusation) (Serial, error) {
	x, err := c.extracts.Read(c.graph.Place(n))
	if err != nil {
		return Serial{}, err
	}
	own := x.serial()
	s := Serial{
		Key: x.key, ID: x.id, Title: x.title(), Institutions: slices.Clone(x.institutions),
		Began: int(own.Run.Began), Ended: int(own.Run.Ended), Current: own.Run.Current,
	}
	if len(own.ISSNs) > 0 {
		s.ISSN = stdnum.FormatISSN(own.ISSNs[0])
	}
	for i, l := range own.Links {
		_, linkType := l.Field.Indicators()
		s.Links = append(s.Links, SerialLink{
			Tag: l.Field.Tag(), Occurrence: l.Occurrence, Type: string(linkType), Result: l.Role == lineage.MergedToForm,
			Title: linkedTitle(l), Target: c.graph.Key(c.graph.Target(n, i)),
		})
	}
	hearings, err := c.hear(accusations)
	for _, h := range hearings {
		switch {
		case h.rule.Family != Link || h.rule.ID == initialArticleRule:
		case h.own.index < 0:
			s.Links = append(s.Links, SerialLink{
				Tag: h.missing.Tag(), Type: string(h.missing.Type()), Result: h.missing == lineage.MergedToForm,
				Title: h.other.title(), Target: h.other.key, Broken: h.rule.ID,
			})
		case s.Links[h.own.index].Broken == "":
			s.Links[h.own.index].Broken = h.rule.ID
		}
	}
	return s, err
}

// linkedTitle returns what a link calls its target, for display.
func linkedTitle(l lineage.Link) string {
	named := strings.TrimSpace(l.Field.Subfield('a') + " " + l.Title())
	return fold.NFC(withoutClosingMark(strings.TrimSpace(cmp.Or(named, l.Field.Subfield('x'), l.Field.Subfield('w')))))
}
