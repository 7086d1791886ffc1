package report

import (
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"path"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/view"
	"github.com/marcaudit/marcaudit/templates"
)

// MaxLogoSize is the most bytes that a logo may have. Every page holds a copy.
const MaxLogoSize = 200_000

// theme is what every page carries inline.
type theme struct {
	Logo   template.URL
	Style  template.CSS
	Script template.JS
	// Policy lets the browser run that script, and nothing else, and fetch nothing.
	Policy string
}

// Check reports a logo or a template that cannot be used, so that it is known before any work is done.
func (o Options) Check() error {
	w, err := New(Report{Options: o})
	if err != nil {
		return err
	}
	if err := checkTemplateNames(o.Templates); err != nil {
		return err
	}
	l := w.locale("")
	rule := rulePage{page: w.page(l, "", time.Time{}), ruleRow: l.ruleRates("", audit.Tally{})}
	return errors.Join(w.Overview(io.Discard), w.Page(io.Discard, Institution{}), render(io.Discard, l, "rule.html", rule))
}

// checkTemplateNames refuses a file that would be passed over in silence.
func checkTemplateNames(overrides fs.FS) error {
	if overrides == nil {
		return nil
	}
	entries, err := fs.ReadDir(overrides, ".")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if _, err := fs.Stat(templates.FS, "report/"+name); err == nil || strings.HasPrefix(name, ".") {
			continue
		}
		switch path.Ext(name) {
		case ".css", ".js":
			return fmt.Errorf("%s would not be used: styles and scripts must be named style.css, custom.css or tables.js", name)
		case ".html":
			if text, err := readAsset(overrides, name); err == nil && !strings.Contains(text, "define ") {
				return fmt.Errorf("%s would not be used: it defines no block, and is not overview.html, institution.html or rule.html", name)
			}
		}
	}
	return nil
}

func loadTheme(o Options) (theme, error) {
	logo, logoErr := logoURL(o.Logo)
	style, styleErr := readAsset(o.Templates, "style.css")
	custom, customErr := readAsset(o.Templates, "custom.css")
	script, scriptErr := readAsset(o.Templates, "tables.js")
	sum := sha256.Sum256([]byte(script))
	return theme{
		Logo:   logo,
		Style:  template.CSS(style + custom),
		Script: template.JS(script),
		Policy: "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; script-src 'sha256-" +
			base64.StdEncoding.EncodeToString(sum[:]) + "'",
	}, errors.Join(logoErr, styleErr, customErr, scriptErr)
}

func logoURL(image []byte) (template.URL, error) {
	if len(image) == 0 {
		return "", nil
	}
	if len(image) > MaxLogoSize {
		return "", fmt.Errorf("the logo is too large, since every page holds a copy: save it smaller than %d kB", MaxLogoSize/1000)
	}
	address := view.ImageURL(image)
	if address == "" {
		return "", errors.New("the logo is not an image that browsers show: save it as PNG, JPEG, GIF, WebP or SVG")
	}
	return address, nil
}

// readAsset prefers the user's file to the built-in one.
func readAsset(overrides fs.FS, name string) (string, error) {
	var text []byte
	err := fs.ErrNotExist
	if overrides != nil {
		text, err = fs.ReadFile(overrides, name)
	}
	if errors.Is(err, fs.ErrNotExist) {
		text, err = templates.FS.ReadFile("report/" + name)
	}
	// Windows editors add both. A browser drops the carriage returns before it hashes a script.
	return strings.ReplaceAll(strings.TrimPrefix(string(text), "\ufeff"), "\r\n", "\n"), err
}

// parsePages reads the user's templates last, so that their files and blocks replace the built-in ones.
func parsePages(overrides fs.FS, l *locale) (*template.Template, error) {
	pages, err := template.New("").Funcs(l.functions()).ParseFS(templates.FS, "report/*.html")
	if err != nil || overrides == nil {
		return pages, err
	}
	names, err := fs.Glob(overrides, "[^.]*.html")
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		text, err := readAsset(overrides, name)
		if err == nil {
			_, err = pages.New(name).Parse(text)
		}
		if err != nil {
			return nil, fmt.Errorf("the report template %s cannot be used: %w", name, err)
		}
	}
	return pages, nil
}

func (l *locale) functions() template.FuncMap {
	return template.FuncMap{
		"t": func(id string, pairs ...string) string {
			if len(pairs) == 0 {
				return l.label(id)
			}
			return l.Text(id, arguments(pairs)...)
		},
		"plural":   func(id string, n int, pairs ...string) string { return l.Plural(id, n, arguments(pairs)...) },
		"number":   l.Number,
		"day":      l.day,
		"date":     l.Date,
		"severity": l.severity,
	}
}

func arguments(pairs []string) []message.Arg {
	var args []message.Arg
	for i := 0; i+1 < len(pairs); i += 2 {
		args = append(args, message.With(pairs[i], pairs[i+1]))
	}
	return args
}

// pageView is the data of overview.html, institution.html or rule.html.
type pageView interface {
	overviewPage | institutionPage | rulePage
}

func render[V pageView](out io.Writer, l *locale, name string, data V) error {
	if err := l.pages.ExecuteTemplate(out, name, data); err != nil {
		return fmt.Errorf("cannot write a page from %s: %w", name, err)
	}
	return nil
}
