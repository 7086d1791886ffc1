package view

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

// Practice is a house practice as it is put to the QA team. Every text in it is safe to show.
type Practice struct {
	Title string
	// Place is the tag and the detail, such as "490 $i".
	Place   string
	Example Marked
	// Message is what the example's finding would say.
	Message, ExampleRecord string
	// Institutions names those that do it most, with their counts. It is empty where no record names one.
	Institutions string
	// Accept and Charge are lines for the end of the configuration.
	Accept, Charge string
}

// OfPractice words a practice in one language.
func OfPractice(p audit.Practice, language string) Practice {
	printer := message.For(language)
	shown := Practice{
		Title: p.Rule, Place: plaintext.Line(place(p.Pattern)), Example: Of(&p.Example).Field,
		Message: plaintext.Line(p.Example.Message.Text(language)), ExampleRecord: plaintext.Line(p.ExampleRecord),
		Accept: fmt.Sprintf("[[practice]]\nrule = %s\ntag = %s", tomlfile.Quote(p.Rule), tomlfile.Quote(p.Tag)),
		Charge: fmt.Sprintf("[rules.%s]\nenabled = true", p.Rule),
	}
	if p.Detail != "" {
		shown.Accept += "\ndetail = " + tomlfile.Quote(p.Detail)
	}
	if rule, err := audit.FindRule(audit.Rules(), p.Rule); err == nil {
		shown.Title = RuleOf(rule, &p.Example).Title(language)
	}
	var named []string
	for _, in := range p.Institutions {
		if in.Code != audit.Unattributed && in.Code != audit.OtherAgencies {
			named = append(named, in.Code+" ("+printer.Number(in.Records)+")")
		}
	}
	shown.Institutions = plaintext.Line(strings.Join(named, ", "))
	return shown
}

func place(p audit.Pattern) string {
	switch {
	case p.Detail == p.Tag:
		return p.Tag
	case p.Detail != "" && strings.Contains(p.Rule, "-subfield-"):
		return p.Tag + " $" + p.Detail
	}
	return strings.TrimSpace(p.Tag + " " + p.Detail)
}

// ProfileName leaves out the folder of a profile's file, which is of no use to the reader of a report.
func ProfileName(profile string) string {
	return filepath.Base(cmp.Or(profile, audit.Profiles()[0]))
}
