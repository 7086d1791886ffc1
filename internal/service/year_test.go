package service_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/job/reporting"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
)

// plantedCatalogue has books of AAA and BBB. A faulty one has a wrong ISBN, or a series without its " ;".
type plantedCatalogue struct {
	site
	// faults has an entry for each book, which is "" for a correct one.
	faults []string
}

func (c *plantedCatalogue) write() {
	var text strings.Builder
	for i, fault := range c.faults {
		fmt.Fprintf(&text, "=LDR  00000nam a2200000 i 4500\n=001  %d\n=040  \\\\$a%s\n=245  00$aBook %[1]d\n", i, []string{"AAA", "BBB"}[i%2])
		text.WriteString(map[string]string{"isbn": "=020  \\\\$a9780160833084\n", "series": "=490  1\\$aRivers\n"}[fault] + "\n")
	}
	c.Must(os.WriteFile(filepath.Join(c.Dir, "catalogue.xml"), []byte(text.String()), 0o644))
}

func (c *plantedCatalogue) run() {
	c.Must(c.Jobs.Routine.Run(c.T.Context(), harvesting.Options{Full: true}))
}

// entry returns an open finding.
func (s site) entry() (e listing.Entry) {
	s.Must(s.Jobs.Findings.List(s.T.Context(), findings.Filter{}, func(found listing.Entry) error {
		e = found
		return nil
	}))
	return e
}

func (s site) waive(e listing.Entry) {
	s.Must(s.Jobs.Waivers.Waive(s.T.Context(), waivers.Request{IDs: []string{e.Finding.ID}, Reason: "agreed", Who: "qa"}))
}

type figures struct {
	Open, New, Fixed int
	WithErrors       int  `json:"with_errors"`
	RulesChanged     bool `json:"rules_changed"`
}

func (s site) summary(folder string) (f figures) {
	text, err := os.ReadFile(filepath.Join(s.Dir, "reports", folder, "summary.json"))
	s.Must(err)
	s.Must(json.Unmarshal(text, &f))
	return f
}

func TestAYearOfRoundsAddsUpToWhatWasPlanted(t *testing.T) {
	c := &plantedCatalogue{site: newSite(t, "approve = true\n[report]\nround = 'month'\n"), faults: slices.Repeat([]string{"isbn", "series", "series"}, 20)}
	ctx := t.Context()
	const ruleOff = "[rules.isbn-check-digit]\nenabled = false\n[schedule]"
	trial := func(old, tried string) {
		c.Reconfigure(old, tried)
		c.run()
		c.Reconfigure(tried, old)
	}
	var want []figures
	open, mended := len(c.faults), 0
	for month := range 12 {
		planted := figures{}
		if month > 0 {
			planted.New, planted.Fixed = 1+month%3, 1+month%2
			c.faults = append(c.faults, slices.Repeat([]string{"isbn"}, planted.New)...)
			for range planted.Fixed {
				c.faults[mended] = ""
				mended++
			}
			open += planted.New - planted.Fixed
		}
		c.write()
		switch month {
		case 0, 4:
			trial("[schedule]", ruleOff)
		case 2:
			trial("source = [", "profile = 'cz'\nsource = [")
		case 6:
			c.Must(os.Remove(filepath.Join(c.Dir, "catalogue.xml")))
			if err := c.Jobs.Routine.Run(ctx, harvesting.Options{}); err == nil {
				t.Fatal("the harvest of a missing file did not fail")
			}
			c.write()
		}
		c.Pass(jobtest.Day)
		c.run()
		if month == 8 {
			// A lasting change of profile after the month's report keeps the month's figures.
			c.Reconfigure("source = [", "profile = 'ua'\nsource = [")
			planted.RulesChanged = true
			c.run()
		}
		if month%5 == 3 {
			c.waive(c.entry())
			open--
			planted.New--
		}
		c.Must(c.Jobs.Report.Run(ctx))
		c.SendMail(mailing.Options{})
		planted.Open, planted.WithErrors = open, open
		want = append(want, planted)
		c.Pass(time.Date(2026, time.Month(6+month), 1, 7, 0, 0, 0, time.UTC).Sub(c.Now()))
	}

	rounds, err := c.Jobs.Report.Rounds(ctx)
	c.Must(err)
	var got []figures
	for _, round := range rounds {
		got = append(got, c.summary(round.Archive))
	}
	if !slices.Equal(got, want) {
		t.Errorf("the rounds show\n%v, want\n%v", got, want)
	}
	folders, err := os.ReadDir(filepath.Join(c.Dir, "reports", "archive"))
	c.Must(err)
	overview, err := os.ReadFile(filepath.Join(c.Dir, "reports", "index.html"))
	c.Must(err)
	links, mails := strings.Count(string(overview), `href="archive/`), len(c.SMTP.MessagesFor(jobtest.AddressA))
	if len(folders) != 12 || links != 11 || mails != 12 {
		t.Errorf("%d archived rounds, %d links to them, and %d messages to AAA", len(folders), links, mails)
	}
}

func TestWithoutAPeriodOnlyChangedRecordsMakeARound(t *testing.T) {
	c := &plantedCatalogue{site: newSite(t, ""), faults: []string{"isbn", "isbn"}}
	count := func() []reporting.Round {
		rounds, err := c.Jobs.Report.Rounds(t.Context())
		c.Must(err)
		return rounds
	}
	for _, step := range []struct {
		added  string
		rounds int
		idle   bool
	}{{"isbn", 1, false}, {"", 1, false}, {"isbn", 2, false}, {"series", 3, false}, {"series", 4, true}} {
		if step.added != "" {
			c.faults = append(c.faults, step.added)
		}
		c.write()
		c.run()
		overview, err := os.ReadFile(filepath.Join(c.Dir, "reports", "index.html"))
		c.Must(err)
		if idle := strings.Contains(string(overview), `id="idle"`); len(count()) != step.rounds || idle != step.idle {
			t.Fatalf("%+v: %d rounds, idle %v", step, len(count()), idle)
		}
	}
	dropped := count()[2]
	if err := c.Jobs.Report.DropRounds(t.Context(), []int64{dropped.Number, 99}); err == nil || len(count()) != 4 {
		t.Fatalf("an unknown round gives %v", err)
	}
	c.Must(c.Jobs.Report.DropRounds(t.Context(), []int64{dropped.Number}))
	_, err := os.Stat(filepath.Join(c.Dir, "reports", dropped.Archive))
	c.Must(c.Jobs.Report.Run(t.Context()))
	if err == nil || len(count()) != 3 || c.summary("").New != 2 {
		t.Errorf("after a drop: %v, %+v", count(), c.summary(""))
	}
}
