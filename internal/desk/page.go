package desk

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"html/template"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/auditing"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
	"github.com/marcaudit/marcaudit/report"
	"github.com/marcaudit/marcaudit/templates"
)

// page is the data of every template. Content is the page's own.
type page struct {
	Language, Title string
	// Name and Logo are those of the reports.
	Name  string
	Logo  template.URL
	Style template.CSS
	// Here is the page's address, and Once a number that tells its forms from those of any other showing.
	Here, Once string
	// Sections is empty for a browser that is not admitted.
	Sections, Languages []link
	CanSignOut          bool
	Notice              *notice
	Stale               auditing.Changes
	Content             any
}

type link struct {
	Label, URL, Language string
	Current              bool
}

var sections = []struct{ path, label string }{
	{"/", "desk.nav.home"}, {"/findings", "desk.nav.findings"}, {"/answers", "desk.nav.answers"},
	{"/libraries", "desk.nav.libraries"}, {"/check", "desk.nav.check"},
}

// languageNames are each in their own language.
var languageNames = map[string]string{"en": "English", "cs": "Čeština", "uk": "Українська"}

// pages holds the templates by language. They share the reports' blocks for a correction and a timeline.
var pages = sync.OnceValue(func() map[string]*template.Template {
	all := map[string]*template.Template{}
	for _, language := range message.Languages {
		all[language] = template.Must(template.New("").Funcs(functions(message.For(language))).ParseFS(templates.FS, "report/finding.html", "desk/*.html"))
	}
	return all
})

func functions(p *message.Printer) template.FuncMap {
	return template.FuncMap{
		"t":      func(id string, pairs ...string) string { return p.Text(id, arguments(pairs)...) },
		"plural": func(id string, n int) string { return p.Plural(id, n) },
		"number": p.Number,
		"date":   p.Date,
		"minute": func(t time.Time) string { return p.Date(t) + t.Format(", 15:04") },
		"line":   plaintext.Line,
		"pageOf": func(p page, content any) page {
			p.Content = content
			return p
		},
		"language": p.Language,
		"join":     strings.Join,
		"spoken":   func(code string) string { return p.Text("desk.language." + code) },
	}
}

func arguments(pairs []string) []message.Arg {
	var args []message.Arg
	for pair := range slices.Chunk(pairs, 2) {
		args = append(args, message.With(pair[0], pair[1]))
	}
	return args
}

// render shows templates/desk/NAME.html under the title with this message ID.
func (v *visit) render(name, title string, content any) error {
	return v.renderWith(http.StatusOK, name, title, content)
}

func (v *visit) renderWith(status int, name, title string, content any) error {
	p := v.frame()
	p.Title, p.Content = v.printer.Text(title), content
	var body bytes.Buffer
	if err := pages()[v.language()].ExecuteTemplate(&body, name+".html", p); err != nil {
		return err
	}
	v.rememberLanguage()
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.Header().Set("Content-Security-Policy", policy(string(p.Style), v.framedStyle))
	v.w.WriteHeader(status)
	_, _ = body.WriteTo(v.w) // The browser may have left.
	return nil
}

func (v *visit) frame() page {
	p := page{Language: v.language(), Here: v.here("", ""), Once: rand.Text(), Notice: v.notice, Stale: v.stale}
	if v.r.Method != http.MethodGet && v.r.URL.Path != "/check" {
		p.Here = v.back()
	}
	for _, code := range message.Languages {
		p.Languages = append(p.Languages, link{languageNames[code], withParameter(p.Here, "lang", code), code, code == p.Language})
	}
	var look report.Options
	if v.Jobs != nil {
		// The configuration has just checked the logo.
		look, _ = v.Config.ReportOptions()
		p.Notice = cmp.Or(p.Notice, v.server.tasks.outcome(v.query("notice")))
		p.CanSignOut = v.server.Settings.HasPassword()
		first, _, _ := strings.Cut(strings.TrimPrefix(v.r.URL.Path, "/"), "/")
		for _, s := range sections {
			p.Sections = append(p.Sections, link{Label: v.printer.Text(s.label), URL: s.path, Current: s.path == "/"+first})
		}
	}
	p.Name = cmp.Or(look.Translations[p.Language].Name, look.Name, "marcaudit")
	p.Logo, p.Style = view.ImageURL(look.Logo), styleSheet(look.Templates)
	return p
}

// styleSheet is that of the reports with the desk's additions, and the user's custom.css if there is one.
func styleSheet(own fs.FS) template.CSS {
	// The first two are built in, and the last may be missing.
	reports, _ := templates.FS.ReadFile("report/style.css")
	additions, _ := templates.FS.ReadFile("desk/desk.css")
	var custom []byte
	if own != nil {
		custom, _ = fs.ReadFile(own, "custom.css")
	}
	text := string(reports) + string(additions) + strings.TrimPrefix(string(custom), "\ufeff")
	// A browser drops carriage returns before it checks the digest.
	return template.CSS(strings.ToValidUTF8(strings.ReplaceAll(text, "\r", ""), ""))
}
