package listing

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/view"
)

// WritePractices puts each house practice to the reader as a question. It writes nothing where there are none.
func WritePractices(out io.Writer, practices []audit.Practice, language string) error {
	if len(practices) == 0 {
		return nil
	}
	printer := message.For(language)
	var text strings.Builder
	fmt.Fprintf(&text, "\n%s\n%s\n", printer.Text("practice.title"), printer.Text("practice.help"))
	for _, p := range practices {
		shown := view.OfPractice(p, language)
		count := printer.Text("practice.count", message.With("Records", printer.Number(p.Records)), message.With("Of", printer.Number(p.Of)))
		fmt.Fprintf(&text, "\n  %s: %s (%s, %s)\n", shown.Place, shown.Title, p.Rule, printer.Text("listing."+string(p.Severity)))
		fmt.Fprintf(&text, "    %s\n", count)
		if shown.Institutions != "" {
			fmt.Fprintf(&text, "    %s %s\n", printer.Text("practice.institutions"), shown.Institutions)
		}
		fmt.Fprintf(&text, "    %s\n", printer.Text("practice.example", message.With("Record", shown.ExampleRecord)))
		fmt.Fprintf(&text, "%s%s", indented(shown.Example.String()), indented(shown.Message))
		fmt.Fprintf(&text, "    %s\n%s", printer.Text("practice.accept"), indented(shown.Accept))
		fmt.Fprintf(&text, "    %s\n%s", printer.Text("practice.charge"), indented(shown.Charge))
	}
	_, err := io.WriteString(out, text.String()+"\n")
	return err
}

func indented(text string) string {
	var lines strings.Builder
	for line := range strings.Lines(text) {
		lines.WriteString("      " + strings.TrimSuffix(line, "\n") + "\n")
	}
	return lines.String()
}

// LogPractices is [WritePractices] for a log.
func LogPractices(log *slog.Logger, level slog.Level, practices []audit.Practice) {
	for _, p := range practices {
		shown := view.OfPractice(p, "en")
		log.Log(context.Background(), level, "this looks like house practice, and is charged to no library",
			"rule", p.Rule, "tag", p.Tag, "detail", p.Detail,
			"records", p.Records, "of", p.Of, "example", shown.Example.String(), "example_record", shown.ExampleRecord,
			"institutions", shown.Institutions, "accept", shown.Accept, "charge", shown.Charge)
	}
}
