package report

import (
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"strings"
	texttemplate "text/template"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/view"
	"github.com/marcaudit/marcaudit/templates"
)

// mailTemplates are the two forms of the e-mails in one language.
type mailTemplates struct {
	html *template.Template
	text *texttemplate.Template
}

// parseMail reads the user's folder mail last, so that its files and blocks replace the built-in ones.
func parseMail(overrides fs.FS, l *locale) (mailTemplates, error) {
	functions := l.functions()
	maps.Copy(functions, template.FuncMap{
		"wrap": wrap, "codes": colourCodes, "upper": strings.ToUpper, "ordinal": func(index int) int { return index + 1 },
		// The template package drops comments, and Outlook takes a width only from one.
		"outlook": func(markup string) template.HTML { return template.HTML("<!--[if mso]>" + markup + "<![endif]-->") },
	})
	t := mailTemplates{template.New("").Funcs(functions), texttemplate.New("").Funcs(functions)}
	for _, folder := range []fs.FS{templates.FS, overrides} {
		if folder == nil {
			continue
		}
		names, err := fs.Glob(folder, "mail/*")
		if err != nil {
			return t, err
		}
		for _, name := range names {
			if err := t.add(folder, name); err != nil {
				return t, fmt.Errorf("the template %s cannot be used: %w", name, err)
			}
		}
	}
	return t, nil
}

func (t mailTemplates) add(folder fs.FS, name string) error {
	form := path.Ext(name)
	if form != ".html" && form != ".txt" {
		return nil
	}
	source, err := readAsset(folder, name)
	if err != nil {
		return err
	}
	if form == ".html" {
		_, err = t.html.New(path.Base(name)).Parse(source)
	} else {
		_, err = t.text.New(path.Base(name)).Parse(source)
	}
	return err
}

// colourCodes sets off the subfield codes in a part of a field, and lets a narrow screen break the line before them.
func colourCodes(text string) template.HTML {
	return template.HTML(view.SubfieldCode.ReplaceAllString(template.HTMLEscapeString(text), `<wbr><b style="color:#1a5594">$0</b>`))
}

var blankLines = regexp.MustCompile(`\n{3,}`)

func renderMail[V institutionMail | overviewMail](l *locale, name, subject string, view V) (Mail, error) {
	var html, text strings.Builder
	if err := errors.Join(l.mail.html.ExecuteTemplate(&html, name+".html", view), l.mail.text.ExecuteTemplate(&text, name+".txt", view)); err != nil {
		return Mail{}, fmt.Errorf("cannot write an e-mail from the templates mail/%s: %w", name, err)
	}
	return Mail{Language: l.Language(), Subject: subject, HTML: html.String(),
		Text: strings.TrimSpace(blankLines.ReplaceAllString(text.String(), "\n\n")) + "\n"}, nil
}

// wrap breaks text into indented lines that fit a plain-text mail reader.
func wrap(indent int, text string) string {
	const width = 72
	var lines []string
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ' ' || r == '\n' }) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, strings.Repeat(" ", indent)+word)
		}
	}
	return strings.Join(lines, "\n")
}
