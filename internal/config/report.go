package config

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/report"
)

// Report says where the report goes and how it looks.
type Report struct {
	Dir string `toml:"dir"`
	// Round is "week", "month", "quarter", or "" to make each report a round.
	Round string `toml:"round"`
	Wording
	// Translations replaces parts of Wording, by language.
	Translations map[string]Wording `toml:"translations"`
	Contact      string             `toml:"contact"`
	Logo         string             `toml:"logo"`
	Templates    string             `toml:"templates"`
	SmallSample  int                `toml:"small_sample"`
}

// Wording is the QA team's own text on every page.
type Wording struct {
	Name  string `toml:"name"`
	Intro string `toml:"intro"`
}

// longestIntro keeps the findings near the top of a page, and the page within its size.
const longestIntro = 10_000

func (r *Report) check(t table) {
	t.path(&r.Dir, "reports")
	t.oneOf("round", &r.Round, "", "week", "month", "quarter")
	t.path(&r.Logo, "")
	t.path(&r.Templates, "")
	if info, err := os.Stat(r.Dir); err == nil && !info.IsDir() {
		t.failf("dir", "dir must name a folder, and %s is a file", r.Dir)
	}
	if t.has("small_sample") && r.SmallSample < 1 {
		t.failf("small_sample", "small_sample is the fewest records with which a library is ranked, so it must be 1 or more")
	}
	r.Wording.check(t)
	for language, wording := range r.Translations {
		if !slices.Contains(message.Languages, language) {
			t.table("translations").failf(language, "there are no reports in %q; the languages are %s", language, strings.Join(message.Languages, ", "))
		}
		wording.check(t.table("translations").table(language))
	}
	r.checkFiles(t)
}

func (w Wording) check(t table) {
	if length := len([]rune(w.Intro)); length > longestIntro {
		t.failf("intro", "intro has %d characters, and stands at the top of every page; keep it under %d", length, longestIntro)
	}
}

// checkFiles tries the logo and the templates now, not after a night's harvest.
func (r *Report) checkFiles(t table) {
	if r.Logo != "" {
		logo, err := r.readLogo()
		if err == nil {
			err = report.Options{Logo: logo}.Check()
		}
		if err != nil {
			t.failf("logo", "%v", err)
		}
	}
	if r.Templates == "" {
		return
	}
	if info, err := os.Stat(r.Templates); err != nil || !info.IsDir() {
		t.failf("templates", "templates must name a folder, and %s is none", r.Templates)
	} else if err := (report.Options{Templates: os.DirFS(r.Templates)}).Check(); err != nil {
		t.failf("templates", "%v", err)
	}
}

func (r *Report) readLogo() ([]byte, error) {
	file, err := os.Open(r.Logo)
	if err != nil {
		return nil, fmt.Errorf("cannot read the logo: %w", err)
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, report.MaxLogoSize+1))
}

// ReportOptions reads the logo afresh. Without a contact, objections go where replies to the mail do.
func (c *Config) ReportOptions() (report.Options, error) {
	r := c.Report
	options := report.Options{Language: c.Language, Wording: report.Wording(r.Wording), Translations: map[string]report.Wording{},
		Contact: strings.TrimSpace(r.Contact), SmallSample: r.SmallSample}
	for language, wording := range r.Translations {
		options.Translations[language] = report.Wording(wording)
	}
	if c.Mail != nil {
		options.Contact = cmp.Or(options.Contact, c.Mail.Addresses.ReplyTo.Address)
	}
	if r.Templates != "" {
		options.Templates = os.DirFS(r.Templates)
	}
	var err error
	if r.Logo != "" {
		options.Logo, err = r.readLogo()
	}
	return options, err
}

// SamePeriod returns the function that tells whether two times are in one round, or nil where round is not set.
func (c *Config) SamePeriod() func(a, b time.Time) bool {
	if c.Report.Round == "" {
		return nil
	}
	period := func(t time.Time) [2]int {
		t = t.In(c.Schedule.Location())
		switch c.Report.Round {
		case "week":
			year, week := t.ISOWeek()
			return [2]int{year, week}
		case "quarter":
			return [2]int{t.Year(), int(t.Month()-1) / 3}
		}
		return [2]int{t.Year(), int(t.Month())}
	}
	return func(a, b time.Time) bool { return period(a) == period(b) }
}
