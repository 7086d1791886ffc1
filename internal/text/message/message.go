// Package message renders the texts in templates/messages in English, Czech and Ukrainian.
package message

import (
	"fmt"
	"io/fs"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/language"
	textmessage "golang.org/x/text/message"
	"golang.org/x/text/number"

	"github.com/marcaudit/marcaudit/templates"
)

// Languages lists the codes of the languages that have messages.
var Languages = []string{"en", "cs", "uk"}

// Arg fills the placeholder {{.Name}} of a message.
type Arg struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// With returns the argument for the placeholder {{.name}}.
func With(name, value string) Arg { return Arg{name, value} }

// Printer renders messages, numbers and dates in one language. It is safe for concurrent use.
type Printer struct {
	language  string
	localizer *i18n.Localizer
	numbers   *textmessage.Printer
	messages  map[string]*i18n.Message
}

var printers = func() map[string]func() *Printer {
	all := map[string]func() *Printer{}
	for _, code := range Languages {
		all[code] = sync.OnceValue(func() *Printer {
			p, err := load(code)
			if err != nil {
				// The files are embedded and a test loads them, so only a broken build gets here.
				panic(err)
			}
			return p
		})
	}
	return all
}()

// For returns the printer of a language, and the English one for a code that has none.
func For(code string) *Printer {
	if printer, ok := printers[code]; ok {
		return printer()
	}
	return printers["en"]()
}

func load(code string) (*Printer, error) {
	tag := language.Make(code)
	bundle := i18n.NewBundle(tag)
	p := &Printer{language: code, numbers: textmessage.NewPrinter(tag), messages: map[string]*i18n.Message{}}
	paths, err := fs.Glob(templates.FS, "messages/"+code+"/*.toml")
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		text, err := templates.FS.ReadFile(path)
		if err != nil {
			return nil, err
		}
		file, err := i18n.ParseMessageFileBytes(text, code+".toml", map[string]i18n.UnmarshalFunc{"toml": toml.Unmarshal})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		for _, m := range file.Messages {
			if p.Has(m.ID) {
				return nil, fmt.Errorf("%s: message %s is defined twice", path, m.ID)
			}
			p.messages[m.ID] = m
		}
		if err := bundle.AddMessages(tag, file.Messages...); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	p.localizer = i18n.NewLocalizer(bundle, code)
	return p, nil
}

// Language returns the printer's language code.
func (p *Printer) Language() string { return p.language }

// Has reports whether the language has the message.
func (p *Printer) Has(id string) bool { return p.messages[id] != nil }

// Missing starts the text that stands in for a message that cannot be rendered. Tests look for it.
const Missing = "[missing message "

// Text renders a message as plain text.
func (p *Printer) Text(id string, args ...Arg) string {
	return p.render(&i18n.LocalizeConfig{MessageID: id}, args)
}

// Plural renders the form of a message that suits n, with n as {{.N}}.
func (p *Printer) Plural(id string, n int, args ...Arg) string {
	return p.render(&i18n.LocalizeConfig{MessageID: id, PluralCount: n}, append([]Arg{{"N", p.Number(n)}}, args...))
}

func (p *Printer) render(config *i18n.LocalizeConfig, args []Arg) string {
	values := make(map[string]string, len(args))
	for _, arg := range args {
		values[arg.Name] = arg.Value
	}
	config.TemplateData = values
	text, err := p.localizer.Localize(config)
	if err != nil {
		return Missing + config.MessageID + "]"
	}
	return text
}

// Number writes n with the language's digit grouping.
func (p *Printer) Number(n int) string { return p.numbers.Sprint(number.Decimal(n)) }

// Decimal writes x with this many decimals.
func (p *Printer) Decimal(x float64, decimals int) string {
	return p.numbers.Sprint(number.Decimal(x, number.Scale(decimals)))
}

// Percent writes a fraction of one as a percentage with this many decimals.
func (p *Printer) Percent(fraction float64, decimals int) string {
	return p.numbers.Sprint(number.Percent(fraction, number.Scale(decimals)))
}

// Date writes a day, as in "2 May 2026".
func (p *Printer) Date(t time.Time) string {
	return p.Text("date.long", With("Day", strconv.Itoa(t.Day())),
		With("Month", p.monthName("date.months-in-date", t)), With("Year", strconv.Itoa(t.Year())))
}

// Month writes a month, as in "May 2026".
func (p *Printer) Month(t time.Time) string {
	return p.monthName("date.months", t) + " " + strconv.Itoa(t.Year())
}

func (p *Printer) monthName(list string, t time.Time) string {
	return strings.Fields(p.Text(list))[t.Month()-1]
}
