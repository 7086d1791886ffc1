package findings

import (
	"context"
	"fmt"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/store"
)

// historySerials is the most serials that one history shows.
const historySerials = 500

// History is the serials that are connected with one, which comes first.
type History struct {
	Source  string
	Serials []audit.Serial
	// Cut tells that the family has more serials than these.
	Cut bool
}

// History returns the family of each serial with this identifier or ISSN, in one source or in all.
func (j *Job) History(ctx context.Context, source, recordOrISSN string) (histories []History, err error) {
	identifier := strings.TrimSpace(recordOrISSN)
	issn := strings.TrimSpace(strings.TrimPrefix(strings.ToUpper(identifier), "ISSN"))
	if len(issn) == 8 {
		issn = issn[:4] + "-" + issn[4:]
	}
	err = j.Store.View(ctx, func(v *store.Snapshot) error {
		last, err := v.LastAudit(ctx)
		if err != nil {
			return err
		}
		sources, err := sourcesNamed(last, source)
		if err != nil {
			return err
		}
		for _, s := range sources {
			found, err := historiesIn(ctx, v, s, identifier, issn)
			if err != nil {
				return err
			}
			histories = append(histories, found...)
		}
		return nil
	})
	if err == nil && len(histories) == 0 {
		err = fmt.Errorf("the last audit found no serial with the ISSN %q, and no linked serial under that identifier; "+
			"give a record as `marcaudit findings` shows it, or an ISSN from 022 $a", identifier)
	}
	return histories, err
}

// historiesIn returns the histories in one source. Matches of the same family share one history.
func historiesIn(ctx context.Context, v *store.Snapshot, source store.AuditedSource, identifier, issn string) (histories []History, err error) {
	matches, err := v.FindSerials(ctx, source.ID, identifier, issn)
	if err != nil {
		return nil, err
	}
	shown := map[int64]bool{}
	for _, match := range matches {
		if shown[match] {
			continue
		}
		h := History{Source: source.Name}
		h.Serials, h.Cut, err = v.Family(ctx, match, historySerials)
		if err != nil {
			return nil, err
		}
		for _, serial := range h.Serials {
			shown[serial.Key] = true
		}
		histories = append(histories, h)
	}
	return histories, nil
}
