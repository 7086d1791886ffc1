package findings

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// Filter narrows a list of findings. An empty field means any.
// An unknown name is refused, since an empty list would look like a clean catalogue.
type Filter struct {
	Source, Institution, Rule string
	// ID is a finding's, and Record a record's identifier.
	ID, Record string
}

// sourcesNamed returns the audited source with a name, or all of them for "".
func sourcesNamed(last store.LastAudit, name string) ([]store.AuditedSource, error) {
	if name == "" {
		return last.Sources, nil
	}
	var names []string
	for _, source := range last.Sources {
		if source.Name == name {
			return []store.AuditedSource{source}, nil
		}
		names = append(names, source.Name)
	}
	return nil, fmt.Errorf("the last audit has no source %q; it has %s", name, strings.Join(names, ", "))
}

// checkRule refuses an ID that is neither built in nor a local rule of the audit.
func checkRule(last store.LastAudit, id string) error {
	if id == "" {
		return nil
	}
	rules := audit.Rules()
	for _, source := range last.Sources {
		for _, audited := range slices.Sorted(maps.Keys(source.Rules)) {
			rules = append(rules, audit.Rule{ID: audited})
		}
	}
	_, err := audit.FindRule(rules, id)
	return err
}

// institutionCode returns the stored code for a code or an alias as the user typed it.
func (j *Job) institutionCode(ctx context.Context, v *store.Snapshot, given string) (string, error) {
	if given == "" {
		return "", nil
	}
	auditor, err := j.Auditor("")
	if err != nil {
		return "", err
	}
	codes, err := v.InstitutionCodes(ctx)
	if err != nil {
		return "", err
	}
	for _, listed := range j.Institutions {
		codes = append(codes, listed.Code)
	}
	code := auditor.Institution(given)
	if !slices.Contains(codes, code) {
		return "", fmt.Errorf("no record is attributed to %q; the nearest code is %q", given, suggest.Nearest(given, codes))
	}
	return code, nil
}
