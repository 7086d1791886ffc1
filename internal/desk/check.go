package desk

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/check"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

const (
	mostChecked = 200
	mostNotes   = 100
	// sourcePrefix marks a choice of settings that is a source's, and not a built-in profile.
	sourcePrefix = "source:"
)

var encodings = []string{"utf-8", "marc-8", "iso-5426", "cp1250", "cp1251", "iso-8859-2", "koi8-u"}

type checkPage struct {
	Text                           string
	Strict                         bool
	Settings, Encodings            []option
	LargestUpload, LargestUnpacked int
	// Result is nil until something has been checked.
	Result *checkResult
}

type checkResult struct {
	check.Outcome
	// Cards are the first of the Count findings.
	Cards        []card
	Count        int
	PracticeRows []practiceRow
	// Notes are in English.
	Notes []string
	// Fixed and List are the files to download.
	Fixed, List savedFile
}

func (v *visit) checkPage() checkPage {
	p := checkPage{Text: v.form("text"), Strict: v.form("strict") != "", LargestUpload: largestUpload, LargestUnpacked: largestUnpacked}
	add := func(value, label string) {
		p.Settings = append(p.Settings, option{value, label, value == v.form("settings")})
	}
	for _, name := range v.Config.Sources.Names() {
		add(sourcePrefix+name, v.printer.Text("desk.check.as-source", message.With("Source", name)))
	}
	for _, name := range audit.Profiles() {
		add(name, v.printer.Text("desk.check.profile", message.With("Profile", name)))
	}
	for _, name := range encodings {
		p.Encodings = append(p.Encodings, option{name, strings.ToUpper(name), name == v.form("encoding")})
	}
	return p
}

func checkForm(v *visit) error { return v.render("check", "desk.nav.check", v.checkPage()) }

// runCheck changes nothing, so it answers with the page itself.
func runCheck(v *visit) error {
	select {
	case v.server.checking <- struct{}{}:
		defer func() { <-v.server.checking }()
	case <-v.ctx.Done():
		return v.ctx.Err()
	}
	uploads, err := v.readUploads(largestUpload)
	p := v.checkPage()
	if err == nil {
		p.Result, err = v.check(uploads)
	}
	if refused, ok := errors.AsType[*refusal](err); ok {
		v.notice = refused.notice
		return v.renderWith(refused.status, "check", "desk.nav.check", p)
	}
	if err != nil {
		return err
	}
	if p.Result.BadFiles != nil {
		v.notice = trouble("desk.check.not-marc", errors.Join(p.Result.BadFiles...))
		v.notice.Points = causesOf(p.Result.BadFiles)
	}
	return v.render("check", "desk.nav.check", p)
}

// causesOf words each kind of fault among the files once.
func causesOf(badFiles []error) (points []*notice) {
	for _, err := range badFiles {
		id := input.CauseOf(err).MessageID()
		if !slices.ContainsFunc(points, func(n *notice) bool { return n.ID == id }) {
			points = append(points, trouble(id, nil))
		}
	}
	return points
}

// checkSettings takes no profile's file, since a browser must not name a path.
func (v *visit) checkSettings() audit.Settings {
	choice := v.form("settings")
	settings := v.Config.AuditSettings(v.Config.Sources.Named(strings.TrimPrefix(choice, sourcePrefix)), v.Waivers.Clock.Now())
	if slices.Contains(audit.Profiles(), choice) {
		settings.Profile, settings.ProfileFile = choice, nil
	}
	settings.Strict = v.form("strict") != ""
	return settings
}

// checkJob reads the files, or else the pasted text. A browser sends that as UTF-8, whatever encoding is chosen.
func (v *visit) checkJob(uploads []upload, allowance *input.Allowance) (j check.Job, err error) {
	text := v.form("text")
	switch pasted := strings.TrimSpace(text) != ""; {
	case pasted && len(uploads) > 0:
		return j, refuse(http.StatusBadRequest, "desk.check.both")
	case pasted:
		uploads = []upload{{"text", []byte(text + "\n")}}
	case len(uploads) == 0:
		return j, refuse(http.StatusBadRequest, "desk.check.nothing")
	case slices.Contains(encodings, v.form("encoding")):
		j.Reading.Encoding = v.form("encoding")
	}
	contents := map[string][]byte{}
	for i, file := range uploads {
		if _, taken := contents[file.name]; taken {
			file.name += fmt.Sprintf(" (%d)", i+1)
		}
		j.Inputs, contents[file.name] = append(j.Inputs, file.name), file.data
	}
	j.Open = func(name string) iter.Seq2[input.Part, error] {
		return allowance.Parts(bytes.NewReader(contents[name]))
	}
	j.Progress = func(int) {}
	j.Auditor, err = audit.New(v.checkSettings())
	return j, err
}

func (v *visit) check(uploads []upload) (*checkResult, error) {
	allowance := &input.Allowance{Bytes: largestUnpacked * megabyte}
	j, err := v.checkJob(uploads, allowance)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "marcaudit-check-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	var csv bytes.Buffer
	list, err := v.newCSV(&csv)
	if err != nil {
		return nil, err
	}
	r := &checkResult{}
	j.Fix = filepath.Join(dir, "corrected")
	j.Note = func(line string) {
		// The page tells of the corrected file in its own words.
		if !strings.HasPrefix(line, j.Fix) && len(r.Notes) < mostNotes {
			r.Notes = append(r.Notes, strings.ReplaceAll(line, j.Fix, "the corrected file"))
		}
	}
	j.Found = func(e listing.Entry) error {
		r.Count++
		if len(r.Cards) < mostChecked {
			c := v.card(&e.Finding, e.Record, e.Title)
			c.Source, c.ShowSource = e.Source, e.Source != j.Inputs[0] || len(j.Inputs) > 1
			r.Cards = append(r.Cards, c)
		}
		return list.Write(e)
	}
	r.Outcome, err = j.Run(v.ctx)
	if allowance.Exceeded() {
		return nil, refuse(http.StatusRequestEntityTooLarge, "desk.refusal.unpacks-too-large", "Most", strconv.Itoa(largestUnpacked))
	}
	if err = cmp.Or(err, list.Close()); err != nil {
		return nil, err
	}
	r.PracticeRows, r.List = v.practiceRows(r.Practices, "", false), newSavedFile("findings.csv", csv.Bytes())
	if r.Corrected > 0 {
		r.Fixed, err = correctedFile(j.Fix)
	}
	return r, err
}
