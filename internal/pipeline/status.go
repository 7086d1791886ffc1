package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// Status is where things stand. Scripts rely on its JSON form.
type Status struct {
	Sources []SourceStatus `json:"sources"`
	// Audit is nil before the first one.
	Audit   *AuditStatus  `json:"audit,omitempty"`
	Service ServiceStatus `json:"service"`
}

// SourceStatus is a source and its last harvest.
type SourceStatus struct {
	Name string `json:"name"`
	store.HarvestHealth
	// Configured is false for a source that only the database still has.
	Configured bool `json:"configured"`
	// Received and Expected are the last harvest's. Expected is 0 where the source gives no count.
	Received int `json:"received"`
	Expected int `json:"expected,omitempty"`
}

// AuditStatus is the last audit, in records.
type AuditStatus struct {
	Time         time.Time `json:"time"`
	Records      int       `json:"records"`
	NotChecked   int       `json:"not_checked"`
	WithErrors   int       `json:"with_errors"`
	WithWarnings int       `json:"with_warnings"`
	StaleWaivers []string  `json:"stale_waivers,omitempty"`
}

// Status reads no records and no findings, so it is quick at any size.
func (p *Pipeline) Status(ctx context.Context) (s Status, err error) {
	err = p.store.View(ctx, func(v *store.Snapshot) error {
		if s.Sources, err = p.sourceStatuses(ctx, v); err == nil {
			s.Audit, err = p.auditStatus(ctx, v)
		}
		return err
	})
	if err == nil {
		s.Service, err = p.serviceStatus(ctx)
	}
	return s, err
}

func (p *Pipeline) sourceStatuses(ctx context.Context, v *store.Snapshot) ([]SourceStatus, error) {
	stored, err := v.Sources(ctx)
	if err != nil {
		return nil, err
	}
	statuses := []SourceStatus{}
	for _, configured := range p.config.Sources {
		statuses = append(statuses, SourceStatus{Name: configured.Name, Configured: true, HarvestHealth: store.HarvestHealth{State: store.StateNever}})
	}
	for _, source := range stored {
		i := slices.IndexFunc(statuses, func(s SourceStatus) bool { return s.Name == source.Name })
		if i < 0 {
			i, statuses = len(statuses), append(statuses, SourceStatus{Name: source.Name})
		}
		statuses[i].HarvestHealth, statuses[i].Received, statuses[i].Expected = p.harvestHealth(source), source.Received, source.Expected
	}
	return statuses, nil
}

func (p *Pipeline) harvestHealth(s store.Source) store.HarvestHealth {
	return store.HarvestHealth{State: s.State, AsOf: p.local(s.CurrentAsOf), Failure: s.Failure, Records: s.Records,
		Gaps: s.Gaps, Unreadable: s.Unreadable, Duplicates: s.Duplicates, Problems: s.Problems}
}

func (p *Pipeline) auditStatus(ctx context.Context, v *store.Snapshot) (*AuditStatus, error) {
	m, err := p.newModel(ctx, v)
	if errors.Is(err, errNoAudit) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	tallies, err := v.PastTallies(ctx, store.Whole, []int64{m.last().ID})
	if err != nil {
		return nil, err
	}
	t := tallies[0]
	status := &AuditStatus{Time: p.local(m.last().At), Records: t.Records, NotChecked: t.Records - t.Checked.Applicable,
		WithErrors: t.Checked.WithErrors, WithWarnings: t.Checked.WithWarnings}
	for _, w := range m.staleWaivers(m.sourceAudits()) {
		status.StaleWaivers = append(status.StaleWaivers, waiverName(w))
	}
	return status, nil
}

const minuteLayout = "2006-01-02 15:04"

// WriteText writes the status for people.
func (s Status) WriteText(out io.Writer) error {
	number := message.For("en").Number
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "SOURCE\tSTATE\tRECORDS\tCOMPLETE AS OF")
	for _, source := range s.Sources {
		asOf := "-"
		if !source.AsOf.IsZero() {
			asOf = source.AsOf.Format(minuteLayout)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", plaintext.Line(source.Name), source.State, number(source.Records), asOf)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for _, source := range s.Sources {
		source.writeTroubles(&text)
	}
	if a := s.Audit; a == nil {
		text.WriteString("\nThere is no audit yet.\n")
	} else {
		fmt.Fprintf(&text, "\nLast audit: %s. Of %s records, %s with errors, %s with warnings, %s not checked.\n",
			a.Time.Format(minuteLayout), number(a.Records), number(a.WithErrors), number(a.WithWarnings), number(a.NotChecked))
		for _, waiver := range a.StaleWaivers {
			fmt.Fprintf(&text, "Stale waiver: %s\n", plaintext.Line(waiver))
		}
	}
	if _, err := io.WriteString(out, text.String()); err != nil {
		return err
	}
	return s.Service.WriteText(out)
}

func (s SourceStatus) writeTroubles(text *strings.Builder) {
	var lines []string
	if !s.Configured {
		lines = append(lines, "It is no longer configured. Its records stay until `marcaudit source remove` deletes them.")
	}
	if s.Failure != "" {
		lines = append(lines, s.Failure)
	}
	if s.Gaps+s.Unreadable+s.Duplicates > 0 {
		lines = append(lines, fmt.Sprintf("Records not delivered: %d. Unreadable: %d. Sharing an identifier: %d.", s.Gaps, s.Unreadable, s.Duplicates))
	}
	for i, line := range append(lines, s.Problems...) {
		if i == 0 {
			fmt.Fprintf(text, "\n%s:\n", plaintext.Line(s.Name))
		}
		fmt.Fprintf(text, "  %s\n", plaintext.Line(line))
	}
}
