package probe

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/marcaudit/marcaudit/harvest/oai"
	"github.com/marcaudit/marcaudit/marc"
)

// maxListedSets keeps the report short.
const maxListedSets = 30

// firstPage is what the start of a list showed.
type firstPage struct {
	prefix      string
	records     sample
	size, total int
}

func (p *prober) oai(ctx context.Context) error {
	client, err := oai.New(p.target.url, oai.Options{HTTP: p.target.access})
	if err != nil {
		return err
	}
	defer client.Close()
	var identity oai.Identity
	if err := p.ask(ctx, func() (err error) { identity, err = client.Identify(ctx); return err }); err != nil {
		return wrongProtocolError{err}
	}
	p.describeRepository(identity)

	// Neither list is needed for a harvest, so a repository may fail to give them.
	var formats []oai.Format
	var sets []oai.Set
	var moreSets bool
	_ = p.ask(ctx, func() (err error) { formats, err = client.Formats(ctx); return err })
	_ = p.ask(ctx, func() (err error) { sets, moreSets, err = client.Sets(ctx); return err })

	prefixes, offered := p.marcPrefixes(formats)
	set := cmp.Or(p.Set, p.target.request.Get("set"))
	first, err := p.choosePrefix(ctx, prefixes, set)
	if first.size == 0 && set == "" && len(sets) > 0 {
		// Aleph lists records only by set.
		set = sets[0].Spec
		first, err = p.choosePrefix(ctx, prefixes, set)
		if len(sets) > 1 {
			p.report.warn("The server lists no records without a set, so the first one was taken. Check that it is the one you want.")
		}
	}
	if err != nil {
		return fmt.Errorf("the server speaks OAI-PMH, but sends no MARC (it lists %s): %w", cmp.Or(listOf(offered), "no formats"), err)
	}
	first.describe(p.report)
	p.report.set("metadata_prefix", first.prefix, "")
	p.report.setIfAny("set", set)
	p.describeSets(sets, moreSets)
	return nil
}

func (p *prober) describeRepository(identity oai.Identity) {
	p.report.fact("Protocol", "OAI-PMH %s", identity.ProtocolVersion)
	p.report.fact("Server", "%s", identity.Name)
	updates := map[bool]string{true: "to the second", false: "to the day"}[identity.Seconds]
	if !identity.Earliest.IsZero() {
		updates += ", from " + identity.Earliest.Format(time.DateOnly)
	}
	p.report.fact("Updates", "%s", updates)
	if identity.DeletedRecords == "persistent" {
		p.report.fact("Deletions", "persistent")
	} else {
		p.report.fact("Deletions", "%s, so a full harvest looks for them now and then", cmp.Or(identity.DeletedRecords, "not stated"))
	}
}

// marcPrefixes returns the prefixes worth a trial, with MARC 21 first, and all that are offered.
func (p *prober) marcPrefixes(formats []oai.Format) (prefixes, offered []string) {
	var foreign []string
	for _, format := range formats {
		offered = append(offered, format.Prefix)
		if foreignMARC.MatchString(format.Prefix) {
			foreign = append(foreign, format.Prefix)
		} else if marcForm.MatchString(format.Prefix + format.Namespace + format.Schema) {
			prefixes = append(prefixes, format.Prefix)
		}
	}
	// oai_marc is the form that MARCXML replaced.
	if i := slices.Index(prefixes, "oai_marc"); i >= 0 {
		prefixes = append(slices.Delete(prefixes, i, i+1), "oai_marc")
	}
	prefixes = slices.Concat([]string{p.target.request.Get("metadataprefix")}, prefixes, foreign)
	return distinct(append(prefixes[:min(len(prefixes), 6)], "marc21", "marcxml", "unimarc")), offered
}

// choosePrefix returns the first page of the prefix that gives the best records. If no page has a record,
// it takes the first prefix that the server accepts.
func (p *prober) choosePrefix(ctx context.Context, prefixes []string, set string) (best firstPage, refusal error) {
	for _, prefix := range prefixes {
		page, err := p.firstPage(ctx, prefix, set)
		refusal = cmp.Or(refusal, err)
		if err == nil && (best.prefix == "" || page.records.betterThan(best.records)) {
			best = page
		}
		if best.records.kind() == marc.Bibliographic {
			break
		}
	}
	if best.prefix == "" {
		return best, refusal
	}
	return best, nil
}

func (p *prober) firstPage(ctx context.Context, prefix, set string) (page firstPage, err error) {
	client, err := oai.New(p.target.url, oai.Options{MetadataPrefix: prefix, Set: set, HTTP: p.target.access})
	if err != nil {
		return page, err
	}
	defer client.Close()
	err = p.ask(ctx, func() error {
		entries, total, err := client.Sample(ctx)
		page = firstPage{prefix: prefix, records: sampleOf(entries), size: len(entries), total: total}
		return err
	})
	return page, err
}

func (f firstPage) describe(r *Report) {
	if len(f.records) == 0 {
		r.warn("The first page of the list has no record, so the format could not be checked.")
		return
	}
	f.records.describe(r, f.prefix)
	if f.total > 0 {
		r.fact("Records", "%d, with deleted ones", f.total)
	}
	if f.total != f.size {
		r.fact("Page cap", "%d records", f.size)
	}
}

func (p *prober) describeSets(sets []oai.Set, more bool) {
	for _, set := range sets[:min(len(sets), maxListedSets)] {
		p.report.fact("Set", "%s (%s)", set.Spec, set.Name)
	}
	if more || len(sets) > maxListedSets {
		p.report.fact("Set", "and more; ask the server with ?verb=ListSets")
	}
}
