package pipeline

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// FindingFilter narrows a list of findings. An empty field means any.
type FindingFilter struct {
	Source, Institution, Rule string
}

// checkFilter refuses a misspelt name, which would otherwise look like a clean catalogue.
func (m *model) checkFilter(filter FindingFilter) (FindingFilter, error) {
	var sources []string
	rules := audit.Rules()
	for _, source := range m.sources {
		sources = append(sources, source.Name)
		for _, id := range slices.Sorted(maps.Keys(source.Rules)) {
			rules = append(rules, audit.Rule{ID: id})
		}
	}
	if filter.Source != "" && !slices.Contains(sources, filter.Source) {
		return filter, fmt.Errorf("the last audit has no source %q; it has %s", filter.Source, strings.Join(sources, ", "))
	}
	if _, err := audit.FindRule(rules, filter.Rule); filter.Rule != "" && err != nil {
		return filter, err
	}
	if filter.Institution == "" {
		return filter, nil
	}
	auditor, err := m.auditor("")
	if err != nil {
		return filter, err
	}
	codes, err := m.view.InstitutionCodes(m.ctx)
	if err != nil {
		return filter, err
	}
	for _, listed := range m.config.Institutions {
		codes = append(codes, listed.Code)
	}
	given := filter.Institution
	if filter.Institution = auditor.Institution(given); !slices.Contains(codes, filter.Institution) {
		return filter, fmt.Errorf("no record is attributed to %q; the nearest code is %q", given, suggest.Nearest(given, codes))
	}
	return filter, nil
}

// auditor returns one with a source's settings, or the general ones if the source is not configured.
func (p *Pipeline) auditor(source string) (*audit.Auditor, error) {
	settings, err := p.config.AuditSettings(p.configuredSource(source), p.now())
	if err != nil {
		return nil, err
	}
	return audit.New(settings)
}
