package view

import (
	"strconv"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/dialect"
	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
)

func role(link audit.SerialLink) dialect.Role {
	return dialects.LinkRole(link.Tag, link.Type)
}

// NamesEarlier reports whether a link leads to an earlier title.
func NamesEarlier(link audit.SerialLink) bool { return dialect.Earlier.Has(role(link)) }

// NamesPartner tells a link between two titles that merged from one to the result.
func NamesPartner(link audit.SerialLink) bool { return dialect.Merger.Has(role(link)) && !link.Result }

// Years returns a serial's run, such as "1950–1960" or "?–", and "" where nothing is known of it.
func Years(s audit.Serial) string {
	switch {
	case s.Current:
		return year(s.Began) + "–"
	case s.Began == 0 && s.Ended == 0:
		return ""
	case s.Began == s.Ended:
		return year(s.Began)
	}
	return year(s.Began) + "–" + year(s.Ended)
}

func year(n int) string {
	if n == 0 {
		return "?"
	}
	return strconv.Itoa(n)
}
