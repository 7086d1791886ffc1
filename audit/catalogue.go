package audit

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/lineage"
	"github.com/marcaudit/marcaudit/audit/internal/spool"
)

// spoolMemory is how much of a catalogue's facts stays in memory: those of about 100,000 records.
const spoolMemory = 64 << 20

// ref is how an audit knows a record.
type ref struct {
	key          int64
	id           string
	institutions []string
}

// catalogue runs the rules that compare records. Collectors file facts about each record in a
// spool, under the number, heading or title that they are about, and finish reads them by key.
type catalogue struct {
	*Auditor
	// complete means that no record is missing, so that a finding may rest on one's being absent.
	complete bool
	spool    *spool.Spool
	index    *spool.Index
	graph    *lineage.Graph
	extracts *spool.Cache[*extract]

	mu         sync.Mutex
	collectors []*collector

	accusations []accusation
	// headings holds the heading that the catalogue uses for each untraced statement.
	headings map[string]fieldRef
	// proofreader has the profile's rules and none of the team's changes. It checks what is proposed.
	proofreader func() *Auditor
}

// The first byte of a key in the index says what the key is.
const (
	isbnKey      = 'b'
	issnKey      = 's'
	headingKey   = 'h'
	statementKey = 't'
)

// accusation is a finding before it is worded.
type accusation struct {
	key         int64
	rule        *acrossRule
	own, theirs fieldRef
	// missing is the link that the record lacks.
	missing lineage.Role
}

// fieldRef is a field of a spooled record. It is zero where there is no record.
type fieldRef struct {
	record spool.Place
	// index is the field's place among the record's links, or else among the fields of its extract's view.
	index int32
}

func (a *Auditor) newCatalogue(complete bool) *catalogue {
	s := spool.New(spoolMemory)
	return &catalogue{
		Auditor: a, complete: complete, spool: s, index: s.NewIndex(), headings: map[string]fieldRef{},
		graph:       lineage.NewGraph(s, a.profile.widerLinkPairs, complete),
		extracts:    spool.NewCache(s, readExtract),
		proofreader: sync.OnceValue(a.withProfileRules),
	}
}

func (c *catalogue) close() error { return c.spool.Close() }

// collector files the facts of one record after another. Each goroutine needs its own.
type collector struct {
	*catalogue
	writer  *spool.Writer
	filer   *spool.Filer
	builder *lineage.Builder

	// The rest is about the record in hand.
	place spool.Place
	// rank orders records by their content, to choose among equals whatever their order of arrival.
	rank uint64
	// filed holds the hashes of the first facts, so that one record does not count twice.
	filed             []uint64
	serial            lineage.Serial
	entry, key, value []byte
}

func (c *catalogue) newCollector() *collector {
	c.mu.Lock()
	defer c.mu.Unlock()
	k := &collector{catalogue: c, writer: c.spool.NewWriter(), filer: c.index.NewFiler(), builder: c.graph.NewBuilder()}
	c.collectors = append(c.collectors, k)
	return k
}

func (c *collector) add(r ref, v verdict) error {
	if v.notChecked != "" {
		return nil
	}
	c.fileUntraced(v)
	tags := extractTags(v.view)
	if tags == 0 {
		return nil
	}
	if err := c.writeExtract(r, v, tags); err != nil {
		return err
	}
	c.filed = c.filed[:0]
	position := int32(0)
	for f := range v.view.each(tags) {
		own := fieldRef{c.place, position}
		position++
		switch {
		case f.kind&(tag020|tag022) != 0:
			c.fileNumbers(v.view, f, own)
		case f.kind&seriesEntryTags != 0:
			c.fileHeading(v.view, f, own)
		}
	}
	if v.view.serial {
		c.serial.Read(v.view.record)
		if err := c.builder.Add(&c.serial, r.key, c.place); err != nil {
			return err
		}
	}
	return c.filer.Err()
}

// isNew reports whether the record in hand has not yet filed a fact.
func (c *collector) isNew(key, detail []byte) bool {
	const remembered = 64
	hash := xxh3.HashSeed(detail, xxh3.Hash(key))
	if slices.Contains(c.filed, hash) {
		return false
	}
	if len(c.filed) < remembered {
		c.filed = append(c.filed, hash)
	}
	return true
}

// finish compares the records. It calls found once for each that has findings, and then linked,
// which may be nil, for each serial of the graph, both in the order of their keys.
func (c *catalogue) finish(ctx context.Context, found func(r ref, title string, created time.Time, findings []Finding) error,
	linked func(Serial) error,
) (Coverage, error) {
	for _, k := range c.collectors {
		if err := k.writer.Flush(); err != nil {
			return Coverage{}, err
		}
	}
	if err := c.index.Groups(ctx, c.compare); err != nil {
		return Coverage{}, err
	}
	if err := c.judgeLinks(ctx); err != nil {
		return Coverage{}, err
	}
	slices.SortFunc(c.accusations, func(a, b accusation) int { return cmp.Compare(a.key, b.key) })
	for rest := c.accusations; len(rest) > 0; {
		own := leading(rest, rest[0].key)
		if err := cmp.Or(ctx.Err(), c.charge(own, found)); err != nil {
			return Coverage{}, err
		}
		rest = rest[len(own):]
	}
	if linked != nil {
		if err := c.emitSerials(ctx, linked); err != nil {
			return Coverage{}, err
		}
	}
	return Coverage(c.graph.Coverage()), nil
}

func (c *catalogue) compare(key []byte, values [][]byte) error {
	switch key[0] {
	case isbnKey:
		return c.compareTitles(&isbnShared, values)
	case issnKey:
		return c.compareTitles(&issnShared, values)
	case headingKey:
		return c.compareHeadings(values)
	}
	c.chooseHeading(key, values)
	return nil
}

func (c *catalogue) accuse(rule *acrossRule, own, theirs fieldRef) error {
	x, err := c.extracts.Read(own.record)
	if err == nil {
		c.accusations = append(c.accusations, accusation{key: x.key, rule: rule, own: own, theirs: theirs})
	}
	return err
}

// leading returns the accusations at the start of a list that are against one record.
func leading(list []accusation, key int64) []accusation {
	n := 0
	for n < len(list) && list[n].key == key {
		n++
	}
	return list[:n]
}

// hearing is an accusation with its records at hand.
type hearing struct {
	accusation
	// other is nil for a fault that involves no other record.
	record, other *extract
}

// hear returns the accusations against one record under the rules that apply to it, in an order that only their content decides.
func (c *catalogue) hear(accusations []accusation) ([]hearing, error) {
	var hearings []hearing
	for _, a := range accusations {
		h := hearing{accusation: a}
		var err error
		if h.record, err = c.extracts.Read(a.own.record); err != nil {
			return nil, err
		}
		if position, on := c.positions[a.rule.ID]; !on || !h.record.applicable.has(position) {
			continue
		}
		if a.theirs != (fieldRef{}) {
			if h.other, err = c.extracts.Read(a.theirs.record); err != nil {
				return nil, err
			}
		}
		hearings = append(hearings, h)
	}
	slices.SortFunc(hearings, func(a, b hearing) int {
		order := cmp.Or(strings.Compare(a.rule.ID, b.rule.ID), cmp.Compare(a.own.index, b.own.index))
		if order != 0 || a.other == nil || b.other == nil {
			return order
		}
		return cmp.Or(strings.Compare(a.other.id, b.other.id), cmp.Compare(a.other.rank, b.other.rank))
	})
	return hearings, nil
}

func (c *catalogue) charge(accusations []accusation, found func(ref, string, time.Time, []Finding) error) error {
	hearings, err := c.hear(accusations)
	if err != nil || len(hearings) == 0 {
		return err
	}
	x := hearings[0].record
	w := wording{recordID: x.id}
	var findings []Finding
	for _, h := range hearings {
		said, stands := h.rule.word(c, h)
		if !stands {
			continue
		}
		if h.other != nil {
			said.args = append(said.args, args("Title", h.other.title(), "Record", h.other.citation())...)
		}
		f := w.finding(&c.rules[c.positions[h.rule.ID]], said.fault)
		if said.subject != "" {
			f.ID = w.id(f.Rule, f.Tag, "\x00"+said.subject)
		}
		if h.other != nil {
			f.Related = h.other.related(said.theirs)
		}
		findings = append(findings, f)
	}
	if len(findings) == 0 {
		return nil
	}
	return found(x.ref, x.title(), x.created, findings)
}
