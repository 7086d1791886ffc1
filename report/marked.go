package report

import (
	"github.com/marcaudit/marcaudit/internal/view"
)

// marked is a field with the markup of a page.
type marked struct{ view.Marked }

func newMarked(m view.Marked) marked { return marked{m.Shortened()} }

func allMarked(fields []view.Marked) []marked {
	var all []marked
	for _, field := range fields {
		all = append(all, newMarked(field))
	}
	return all
}
