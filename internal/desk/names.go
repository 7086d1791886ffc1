package desk

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/view"
)

// option is a choice in a drop-down list.
type option struct {
	Value, Label string
	Selected     bool
}

// optionGroup is a run of choices under a heading.
type optionGroup struct {
	Label   string
	Options []option
}

func isNoLibrary(code string) bool { return code == audit.Unattributed || code == audit.OtherAgencies }

func (v *visit) libraryName(code string) string {
	switch code {
	case audit.Unattributed:
		return v.printer.Text("report.unattributed")
	case audit.OtherAgencies:
		return v.printer.Text("report.other-agencies")
	}
	name := code
	if i := slices.IndexFunc(v.Config.Institutions, func(in config.Institution) bool { return in.Code == code }); i >= 0 {
		name = cmp.Or(v.Config.Institutions[i].Name, code)
	}
	return view.Clip(name, view.LongestTitle)
}

// libraryNames names the first few, since a record may have hundreds of holders.
func (v *visit) libraryNames(codes []string) string {
	const most = 4
	var names []string
	for _, code := range codes[:min(len(codes), most)] {
		names = append(names, v.libraryName(code))
	}
	if len(codes) > most {
		names = append(names, "+"+v.printer.Number(len(codes)-most))
	}
	return strings.Join(names, ", ")
}

func (v *visit) libraryOptions(codes []string, selected string) (options []option) {
	for _, code := range codes {
		label := v.libraryName(code)
		if label != code && !isNoLibrary(code) {
			label += " (" + plaintext.Line(code) + ")"
		}
		options = append(options, option{code, label, strings.EqualFold(code, selected)})
	}
	return v.sorted(options)
}

func (v *visit) sorted(options []option) []option {
	alphabet := collate.New(language.Make(v.language()))
	slices.SortFunc(options, func(a, b option) int { return alphabet.CompareString(a.Label, b.Label) })
	return options
}

var builtInRules = sync.OnceValue(func() map[string]audit.Rule {
	rules := map[string]audit.Rule{}
	for _, rule := range audit.Rules() {
		rules[rule.ID] = rule
	}
	return rules
})

// problem is the title of a finding's rule, worded for the format of its record.
func (v *visit) problem(f *audit.Finding, localMessage string) string {
	if rule, builtIn := builtInRules()[f.Rule]; builtIn {
		return view.RuleOf(rule, f).Title(v.language())
	}
	return v.ruleTitle(f.Rule, localMessage)
}

// ruleTitle calls a local rule by its message.
func (v *visit) ruleTitle(id, localMessage string) string {
	if rule, builtIn := builtInRules()[id]; builtIn {
		return rule.Title(v.language())
	}
	return view.Clip(cmp.Or(localMessage, id), view.LongestTitle)
}
