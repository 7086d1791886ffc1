package report

import (
	"html/template"
	"regexp"

	"github.com/marcaudit/marcaudit/internal/view"
)

// marked is a field with the markup of a page.
type marked struct{ view.Marked }

// newMarked shortens each part of a long field, and keeps the tag and the fault in sight.
func newMarked(m view.Marked) marked {
	if before := []rune(m.Before); len(before) > longestField {
		m.Before = string(before[:longestField/2]) + "…" + string(before[len(before)-longestField/2:])
	}
	m.Fault, m.After = clip(m.Fault, longestField), clip(m.After, longestField)
	return marked{m}
}

func allMarked(fields []view.Marked) []marked {
	var all []marked
	for _, field := range fields {
		all = append(all, newMarked(field))
	}
	return all
}

var subfieldCode = regexp.MustCompile(`\$[a-z0-9]`)

// HTML sets off the fault and the subfield codes.
func (m marked) HTML() template.HTML {
	escape := func(s string) string {
		return subfieldCode.ReplaceAllString(template.HTMLEscapeString(s), "<b>$0</b>")
	}
	fault := ""
	if m.Fault != "" || m.Gap {
		fault = "<mark>" + escape(m.Fault) + "</mark>"
	}
	return template.HTML(escape(m.Before) + fault + escape(m.After))
}
