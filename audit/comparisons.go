package audit

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/marc"
)

// spoolMemory is how much of a catalogue's facts stays in memory: those of about 100,000 records.
const spoolMemory = 64 << 20

// comparisons runs the rules that compare records, for one audit.
type comparisons struct {
	*Auditor
	catalogue *rule.Catalogue
	running   []rule.Comparison
	// byRule finds the comparison of a rule that is on, by its ID.
	byRule map[string]rule.Comparison
	// inUNIMARC holds the comparisons that have a rule for that format.
	inUNIMARC map[rule.Comparison]bool
	// keptTags are those that the rules name.
	keptTags   []string
	resolver   rule.LinkResolver
	collectors []*collector
}

func (a *Auditor) newComparisons(complete bool) *comparisons {
	c := &comparisons{Auditor: a, byRule: map[string]rule.Comparison{}, inUNIMARC: map[rule.Comparison]bool{}}
	c.catalogue = rule.NewCatalogue(a.ruleSettings, complete, spool.New(spoolMemory), a.profileCheck())
	started := map[*rule.Comparer]rule.Comparison{}
	for _, r := range listRules(a.families) {
		comparer := r.definition.Compare
		if comparer == nil {
			continue
		}
		if started[comparer] == nil {
			started[comparer] = comparer.New(c.catalogue)
		}
		comparison := started[comparer]
		if r.unimarc != nil {
			c.inUNIMARC[comparison] = true
		}
		resolver, isResolver := comparison.(rule.LinkResolver)
		if isResolver {
			c.resolver = resolver
		}
		isOn := a.ruleSettings.Enabled[r.ID]
		if isOn {
			c.byRule[r.ID] = comparison
			c.keptTags = append(c.keptTags, r.definition.Tags...)
		}
		if (isOn || isResolver) && !slices.Contains(c.running, comparison) {
			c.running = append(c.running, comparison)
		}
	}
	slices.Sort(c.keptTags)
	c.keptTags = slices.Compact(c.keptTags)
	return c
}

func (c *comparisons) close() error { return c.catalogue.Spool.Close() }

// profileCheck returns the function with which comparisons try what they propose.
// It runs the profile's rules, without the changes that the configuration makes to them.
func (a *Auditor) profileCheck() rule.RecordCheck {
	plain := sync.OnceValue(func() *checker {
		s := Settings{Profile: a.settings.Profile, ProfileFile: a.settings.ProfileFile, Now: a.settings.Now}
		auditor, err := newAuditor(s, a.families)
		if err != nil {
			// The profile was accepted when a was made.
			panic(err)
		}
		return auditor.newChecker()
	})
	return func(r marc.Record, in dialect.Dialect) (faults []rule.FieldFault) {
		plain().onFault = func(found *activeRule, fault *rule.Fault) {
			v := rule.FieldFault{Rule: found.ID, Severity: rule.Severity(found.Severity), Tag: fault.Tag()}
			if fault.OnlyReplaces() {
				v.Fix = fault.Fix
			}
			faults = append(faults, v)
		}
		plain().runRulesIn(in, r, "")
		return faults
	}
}

// collector hands one record after another to the comparisons. Each goroutine needs its own.
type collector struct {
	keeper *rule.Keeper
	parts  []collectorPart
}

type collectorPart struct {
	comparison rule.Comparison
	collect    rule.Collector
	inUNIMARC  bool
	// keeps is what the comparison wants of the record in hand.
	keeps dialect.Kind
}

func (c *comparisons) newCollector() *collector {
	k := &collector{keeper: c.catalogue.NewKeeper(c.keptTags)}
	for _, comparison := range c.running {
		k.parts = append(k.parts, collectorPart{comparison: comparison, collect: comparison.NewCollector(), inUNIMARC: c.inUNIMARC[comparison]})
	}
	c.collectors = append(c.collectors, k)
	return k
}

func (c *collector) add(label *rule.Label, r *rule.Record) error {
	var kinds dialect.Kind
	for i := range c.parts {
		part := &c.parts[i]
		part.keeps = 0
		if part.inUNIMARC || r.Conventions.Format == dialect.MARC21 {
			part.keeps = part.comparison.Keeps(r)
		}
		kinds |= part.keeps
	}
	if kinds == 0 {
		return nil
	}
	at, err := c.keeper.Keep(label, r, kinds)
	if err != nil {
		return err
	}
	for _, part := range c.parts {
		if part.keeps == 0 {
			continue
		}
		if err := part.collect(r, at); err != nil {
			return err
		}
	}
	return nil
}

// compare calls found once for each record that has findings, in the order of their keys.
func (c *comparisons) compare(ctx context.Context, found func(k *rule.Kept, all findings, relatedKeys []int64) error) error {
	for _, k := range c.collectors {
		if err := k.keeper.Flush(); err != nil {
			return err
		}
	}
	for _, comparison := range c.running {
		if err := comparison.Compare(ctx); err != nil {
			return err
		}
	}
	rest := c.catalogue.Suspicions
	slices.SortFunc(rest, func(a, b rule.Suspicion) int { return cmp.Compare(a.Own.Key, b.Own.Key) })
	for len(rest) > 0 {
		own := c.suspicionsOf(rest[0].Own.Key)
		rest = rest[len(own):]
		suspects, err := c.load(own)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if all, relatedKeys := c.describe(suspects); len(all.list) > 0 {
			if err := found(suspects[0].Record, all, relatedKeys); err != nil {
				return err
			}
		}
	}
	return nil
}

// suspicionsOf returns those of one record, once compare has sorted them.
func (c *comparisons) suspicionsOf(key int64) []rule.Suspicion {
	all := c.catalogue.Suspicions
	start, _ := slices.BinarySearchFunc(all, key, func(s rule.Suspicion, key int64) int { return cmp.Compare(s.Own.Key, key) })
	end := start
	for end < len(all) && all[end].Own.Key == key {
		end++
	}
	return all[start:end]
}

// load returns the suspicions of one record under the rules that apply to it, in an order that only their content decides.
func (c *comparisons) load(suspicions []rule.Suspicion) (suspects []rule.Suspect, err error) {
	for _, suspicion := range suspicions {
		s := rule.Suspect{Suspicion: suspicion}
		s.Record, err = c.catalogue.Load(s.Own.Place)
		if err != nil {
			return nil, err
		}
		if position, isOn := c.positions[s.Rule]; !isOn || !s.Record.Applicable.Has(position) {
			continue
		}
		if s.Other != (rule.Ref{}) {
			s.OtherRecord, err = c.catalogue.Load(s.Other.Place)
			if err != nil {
				return nil, err
			}
		}
		suspects = append(suspects, s)
	}
	slices.SortFunc(suspects, func(a, b rule.Suspect) int {
		order := cmp.Or(strings.Compare(a.Rule, b.Rule), cmp.Compare(a.Own.Field, b.Own.Field))
		if order != 0 || a.OtherRecord == nil || b.OtherRecord == nil {
			return order
		}
		return cmp.Or(strings.Compare(a.OtherRecord.ID, b.OtherRecord.ID), cmp.Compare(a.OtherRecord.Rank, b.OtherRecord.Rank))
	})
	return suspects, nil
}

// describe makes the findings of one record, and gives the key of the other record of each, or 0.
func (c *comparisons) describe(suspects []rule.Suspect) (all findings, relatedKeys []int64) {
	var ids findingIDs
	for _, s := range suspects {
		fault, stands := c.byRule[s.Rule].Describe(s)
		if !stands {
			continue
		}
		var related *Related
		if s.OtherRecord != nil {
			fault.Args = append(fault.Args, rule.Args("Title", s.OtherRecord.Title(), "Record", cite(s.OtherRecord))...)
			related = newRelated(s.OtherRecord, fault.Evidence)
			fault.Evidence = nil
		}
		ids.recordID = s.Record.ID
		r := &c.rules[c.positions[s.Rule]]
		found, pattern := newFinding(r.in(s.Record.Dialect), &fault, &ids), patternOf(r, &fault)
		found.Related = related
		if !c.accepted[pattern.key()] {
			all.add(found, pattern)
			relatedKeys = append(relatedKeys, s.Other.Key)
		}
	}
	return all, relatedKeys
}
