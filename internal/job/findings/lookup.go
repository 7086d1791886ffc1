package findings

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// Found is a stored finding with the name of its source.
type Found struct {
	store.Match
	Source string
}

func (f Found) String() string {
	return fmt.Sprintf("%s (%s in record %s of %s)", f.ID, f.Rule, f.Identifier, f.Source)
}

// rivals reports whether an ID could mean either finding. Those that are present come first, and a closed one is no rival to them.
func (f Found) rivals(other Found) bool {
	return f.Present == other.Present && f.Source != other.Source
}

const (
	mostSuggested = 10
	// shortestPrefix is how much of an ID's start makes others its candidates.
	shortestPrefix = 4
	idAlphabet     = "0123456789abcdefghjkmnpqrstvwxyz"
	idLength       = 10
)

// TidyID returns an ID as it is stored, from one that was pasted or typed.
func TidyID(id string) string { return strings.ToLower(strings.TrimSpace(id)) }

// Lookup returns the finding with an ID, in a named source or in any for "". It may be waived or closed.
// An ID that is unknown, or that several sources have, is refused with the candidates.
func Lookup(ctx context.Context, v *store.Snapshot, last store.LastAudit, id, source string) (Found, error) {
	sources, err := sourcesNamed(last, source)
	if err != nil {
		return Found{}, err
	}
	id = TidyID(id)
	found, err := matches(ctx, v, sources, []string{id}, "")
	if err != nil {
		return Found{}, err
	}
	if len(found) == 0 {
		return Found{}, unknownID(ctx, v, last.Sources, id)
	}
	if slices.ContainsFunc(found, found[0].rivals) {
		return Found{}, fmt.Errorf("several sources have the finding %q; choose with --source:%s", id, listed(found))
	}
	return found[0], nil
}

func matches(ctx context.Context, v *store.Snapshot, sources []store.AuditedSource, ids []string, prefix string) ([]Found, error) {
	stored, err := v.FindingsByID(ctx, ids, prefix, 100*mostSuggested)
	var found []Found
	for _, m := range stored {
		if i := slices.IndexFunc(sources, func(s store.AuditedSource) bool { return s.ID == m.SourceID }); i >= 0 {
			found = append(found, Found{m, sources[i].Name})
		}
	}
	return found, err
}

func nearID(ctx context.Context, v *store.Snapshot, sources []store.AuditedSource, id string) ([]Found, error) {
	prefix := ""
	if len(id) >= shortestPrefix {
		prefix = id[:min(len(id), idLength/2+1)]
	}
	return matches(ctx, v, sources, oneSlipFrom(id), prefix)
}

func unknownID(ctx context.Context, v *store.Snapshot, sources []store.AuditedSource, id string) error {
	near, err := nearID(ctx, v, sources, id)
	switch {
	case err != nil:
		return err
	case len(near) == 0:
		return fmt.Errorf("there is no finding %q, nor one like it; `marcaudit findings --record R` lists those of a record", id)
	}
	return fmt.Errorf("there is no finding %q there; the nearest are:%s", id, listed(near))
}

// oneSlipFrom returns the ID, and those that one wrong, missing, extra or swapped character would turn into it.
func oneSlipFrom(id string) []string {
	near := []string{id}
	for i := 0; i <= len(id) && len(id) <= idLength+1; i++ {
		after := id[min(i+1, len(id)):]
		near = append(near, id[:i]+after)
		for _, c := range idAlphabet {
			near = append(near, id[:i]+string(c)+after, id[:i]+string(c)+id[i:])
		}
		if after != "" {
			near = append(near, id[:i]+after[:1]+id[i:i+1]+after[1:])
		}
	}
	return near
}

func listed(found []Found) string {
	var text strings.Builder
	for _, f := range found[:min(len(found), mostSuggested)] {
		text.WriteString("\n  " + plaintext.Line(f.String()))
	}
	return text.String()
}
