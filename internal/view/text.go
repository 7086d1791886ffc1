package view

import (
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// The most characters that a page shows.
const (
	LongestField      = 600
	LongestTitle      = 160
	LongestIdentifier = 80
)

// Clip makes catalogue text safe to show, and at most limit characters long.
func Clip(s string, limit int) string {
	s = plaintext.Line(s)
	if len(s) <= limit {
		return s
	}
	if runes := []rune(s); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return s
}

// Title is what a page calls a record with this title, which may be empty.
func Title(title string, p *message.Printer) string {
	if shown := strings.TrimSpace(Clip(title, LongestTitle)); shown != "" {
		return shown
	}
	return p.Text("report.finding.untitled")
}
