package audit

import (
	"cmp"
	"context"
	"slices"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/stdnum"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

// coverage is known after compare.
func (c *comparisons) coverage() Coverage {
	if c.resolver == nil {
		return Coverage{}
	}
	return Coverage(c.resolver.Graph().Coverage())
}

// eachSerial passes on the graph of title changes in the order of the records' keys, after compare.
func (c *comparisons) eachSerial(ctx context.Context, linked func(Serial) error) error {
	if c.resolver == nil {
		return nil
	}
	graph := c.resolver.Graph()
	byKey := func(a, b lineage.Node) int { return cmp.Compare(graph.Key(a), graph.Key(b)) }
	for _, n := range slices.SortedFunc(graph.Notable(), byKey) {
		s, err := c.newSerial(graph, n)
		if err != nil {
			return err
		}
		if err := cmp.Or(c.markBrokenLinks(&s), ctx.Err()); err != nil {
			return err
		}
		if err := linked(s); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparisons) newSerial(graph *lineage.Graph, n lineage.Node) (Serial, error) {
	k, err := c.catalogue.Load(graph.Place(n))
	if err != nil {
		return Serial{}, err
	}
	own := k.Serial()
	s := Serial{
		Key: k.Key, ID: k.ID, Title: k.Title(), Institutions: slices.Clone(k.Institutions),
		Began: int(own.Run.Began), Ended: int(own.Run.Ended), Current: own.Run.Current,
	}
	if len(own.ISSNs) > 0 {
		s.ISSN = stdnum.FormatISSN(own.ISSNs[0])
	}
	for i, l := range own.Links {
		_, ind2 := l.Field.Indicators()
		s.Links = append(s.Links, SerialLink{
			Tag: l.Field.Tag(), Occurrence: l.Occurrence, Type: linkType(k.Dialect, l.Role, ind2), Result: l.Role == dialect.MergedToForm,
			Title: c.ruleSettings.LinkedTitle(l), Target: graph.Key(graph.Target(n, i)),
		})
	}
	return s, nil
}

// linkType returns a [SerialLink.Type].
func linkType(in dialect.Dialect, role dialect.Role, ind2 rune) string {
	if in.LinkType(role) == 0 {
		return ""
	}
	return string(ind2)
}

// markBrokenLinks names the first rule that faults each link, and adds the links that are missing.
func (c *comparisons) markBrokenLinks(s *Serial) error {
	suspects, err := c.linkFaults(s.Key)
	for _, suspect := range suspects {
		if link := suspect.Own.Field; link >= 0 {
			s.Links[link].Broken = cmp.Or(s.Links[link].Broken, suspect.Rule)
			continue
		}
		missing, in := dialect.Role(suspect.Detail), suspect.Record.Dialect
		s.Links = append(s.Links, SerialLink{
			Tag: in.LinkTag(missing), Type: linkType(in, missing, in.LinkType(missing)), Result: missing == dialect.MergedToForm,
			Title: suspect.OtherRecord.Title(), Target: suspect.OtherRecord.Key, Broken: suspect.Rule,
		})
	}
	return err
}

// linkFaults returns the wrong and missing links of a record, after compare.
func (c *comparisons) linkFaults(key int64) ([]rule.Suspect, error) {
	suspects, err := c.load(c.suspicionsOf(key))
	return slices.DeleteFunc(suspects, func(s rule.Suspect) bool {
		_, isOfLinks := c.byRule[s.Rule].(rule.LinkResolver)
		// A rule that also works inside a record is about how a link is written, and not about where it leads.
		return !isOfLinks || !c.rules[c.positions[s.Rule]].Across
	}), err
}

// restsOnLink reports whether a finding holds only if the link that it points at is sound.
func (c *comparisons) restsOnLink(charge Charge) bool {
	return c.rules[c.positions[charge.Rule]].definition.RestsOnLink
}

// withoutUnfounded drops the findings of a record that rest on a faulty link, after compare.
func (c *comparisons) withoutUnfounded(key int64, charges []Charge) ([]Charge, error) {
	if !slices.ContainsFunc(charges, c.restsOnLink) {
		return charges, nil
	}
	faults, err := c.linkFaults(key)
	for _, s := range faults {
		if s.Own.Field < 0 {
			continue
		}
		link := s.Record.Serial().Links[s.Own.Field]
		charges = slices.DeleteFunc(charges, func(charge Charge) bool {
			return c.restsOnLink(charge) && charge.Tag == link.Field.Tag() && charge.Occurrence == link.Occurrence
		})
	}
	return charges, err
}
