// Package demo does the whole job on the sample catalogue: six months of harvests, audits and reports.
package demo

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"text/template"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/demo/sample"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

// DefaultDir is the folder that the demo writes to when none is named.
const DefaultDir = "marcaudit-demo"

//go:embed marcaudit.toml.tmpl
var configurationTemplate string

// Options say where and when the demo runs.
type Options struct {
	Dir string
	// Today is the day of the last month's audit.
	Today time.Time
	Log   *slog.Logger
	// Played is told of each month after its report is written.
	Played func(sample.Month)
}

// Result is what the demo leaves to look at.
type Result struct {
	// These are paths.
	Report, Mail, Configuration, Catalogue string
	// Library has only a few findings, and Serial is a record in a broken history.
	Library, Serial string
}

// source is a part of the sample catalogue.
type source struct {
	Name, Profile, File string
	// server is nil in the configuration that stays, which names the file.
	server *server
}

// Server returns the address at which the source is served, or "".
func (s source) Server() string {
	if s.server == nil {
		return ""
	}
	return s.server.url
}

// Run replaces what an earlier demo wrote in the folder, and nothing else.
func Run(ctx context.Context, o Options) (_ Result, err error) {
	catalogue := sample.New(o.Today)
	last := catalogue.Months[len(catalogue.Months)-1]
	result := Result{
		Report: filepath.Join(o.Dir, reportFolder, "index.html"), Mail: filepath.Join(o.Dir, mailFolder),
		Configuration: filepath.Join(o.Dir, config.DefaultFile), Catalogue: filepath.Join(o.Dir, catalogueFile),
		Library: sample.SmallestLibrary, Serial: brokenSerial(last),
	}
	sources := []source{{Name: sample.MainSource, Profile: "marc21", File: catalogueFile}, {Name: sample.CzechSource, Profile: "cz", File: czechFile}}
	release, err := claim(o.Dir, configuration(catalogue, sources))
	if err != nil {
		return Result{}, err
	}
	defer release()
	for i := range sources {
		sources[i].server, err = startServer()
		if err != nil {
			return Result{}, err
		}
		defer func() { err = errors.Join(err, sources[i].server.close()) }()
	}
	c, err := config.Parse(result.Configuration, configuration(catalogue, sources))
	if err != nil {
		return Result{}, err
	}
	if err := play(ctx, c, sources, catalogue.Months, o); err != nil {
		return Result{}, err
	}
	for _, s := range sources {
		records, err := asMARCXML(last.Of(s.Name))
		if err != nil {
			return Result{}, err
		}
		if err := os.WriteFile(filepath.Join(o.Dir, s.File), records, 0o644); err != nil {
			return Result{}, err
		}
	}
	return result, nil
}

func brokenSerial(month sample.Month) string {
	at := slices.IndexFunc(month.Faults, func(f sample.Fault) bool { return f.Rule == "link-not-reciprocal" })
	return month.Faults[at].Record
}

func play(ctx context.Context, c *config.Config, sources []source, months []sample.Month, o Options) (err error) {
	var clock pastClock
	clock.set(months[0].Date)
	jobs, err := wiring.Open(ctx, c, wiring.Options{Log: o.Log, Now: clock.now})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, jobs.Close()) }()
	for i, month := range months {
		clock.set(month.Date)
		for _, s := range sources {
			if err := s.server.publish(month.Of(s.Name)); err != nil {
				return err
			}
		}
		if err := jobs.Routine.Run(ctx, harvesting.Options{Full: true}); err != nil {
			return err
		}
		// The previews then tell each library what is new and fixed since last month's message.
		if i == len(months)-2 {
			if err := errors.Join(jobs.Mail.MarkMailed(ctx), answerAndReject(ctx, jobs)); err != nil {
				return err
			}
		}
		o.Played(month)
	}
	if err := leaveAnswersWaiting(ctx, jobs); err != nil {
		return err
	}
	return jobs.Mail.Run(ctx, mailing.Options{DryRun: true, Out: filepath.Join(o.Dir, mailFolder)})
}

// pastClock runs at the real pace from the moment that it is set to. It is set only between jobs.
type pastClock struct{ behind time.Duration }

func (c *pastClock) set(to time.Time) { c.behind = time.Since(to) }

func (c *pastClock) now() time.Time { return time.Now().Add(-c.behind).Round(0) }

func configuration(catalogue sample.Catalogue, sources []source) []byte {
	var text bytes.Buffer
	err := template.Must(template.New("").Parse(configurationTemplate)).Execute(&text, struct {
		Database, Reports, Query string
		Sources                  []source
		PageSize                 int
		Libraries                []sample.Library
	}{databaseFile, reportFolder, allRecords, sources, largestPage, catalogue.Libraries})
	if err != nil {
		panic("the demo's configuration template is broken: " + err.Error())
	}
	return text.Bytes()
}
