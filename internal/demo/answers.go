package demo

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/wiring"
)

// reply is a sheet that a library sends back.
type reply struct {
	library, language string
	rows              []answeredRow
}

// answeredRow answers the first finding of a rule, if the library has one.
type answeredRow struct {
	rule    string
	kind    answer.Kind
	comment string
}

var (
	// earlierReply comes a month before the end, so that the last reports tell its outcomes.
	earlierReply = reply{"FEN002", "en", []answeredRow{
		{"isbn-check-digit", answer.Right, "Printed so on the back cover."},
		{"series-untraced", answer.Mended, ""},
	}}
	// lastReplies still wait when the demo ends.
	lastReplies = []reply{
		{"ALD001", "en", []answeredRow{
			{"isbn-check-digit", answer.Right, "This is how the book prints it."},
			{"series-untraced", answer.CannotMend, "Our system has no authority record for this series."},
			{"isbn-label", answer.Mended, ""},
		}},
		{"BRE101", "cs", []answeredRow{
			{"isbn-check-digit", answer.CannotMend, "Kniha je ztracená, číslo nemůžeme ověřit."},
		}},
		{"VER201", "uk", []answeredRow{
			{"series-untraced", answer.Right, "Ця серія не має власної точки доступу."},
		}},
	}
)

// answerAndReject plays the earlier reply, and the team's decision on it.
func answerAndReject(ctx context.Context, jobs *wiring.Jobs) error {
	if err := earlierReply.send(ctx, jobs); err != nil {
		return err
	}
	undecided, err := jobs.Answers.List(ctx, answers.Filter{Undecided: true})
	if err != nil {
		return err
	}
	decision := answers.Decision{Who: "demo", Reason: "An ISBN that is misprinted in the book goes in $z, not in $a."}
	for _, a := range undecided {
		decision.IDs = append(decision.IDs, a.Finding)
	}
	return jobs.Answers.Reject(ctx, decision)
}

// leaveAnswersWaiting writes the report again, so that its overview tells of them.
func leaveAnswersWaiting(ctx context.Context, jobs *wiring.Jobs) error {
	for _, r := range lastReplies {
		if err := r.send(ctx, jobs); err != nil {
			return err
		}
	}
	return jobs.Report.Run(ctx)
}

// send fills in a copy of the library's workbook, as a cataloguer would, and imports it.
func (r reply) send(ctx context.Context, jobs *wiring.Jobs) error {
	name := r.library + ".xlsx"
	book, err := excelize.OpenFile(filepath.Join(jobs.Report.Dir, "institutions", name))
	if err != nil {
		return err
	}
	defer book.Close()
	sheet := book.GetSheetName(0)
	rows, err := book.GetRows(sheet)
	if err != nil {
		return err
	}
	for _, answered := range r.rows {
		at := slices.IndexFunc(rows, func(cells []string) bool { return slices.Contains(cells, answered.rule) })
		if at < 0 {
			continue
		}
		cell, err := excelize.CoordinatesToCellName(len(rows[0])-1, at+1)
		if err == nil {
			err = book.SetSheetRow(sheet, cell, &[]string{answered.kind.Label(r.language), answered.comment})
		}
		if err != nil {
			return err
		}
	}
	filled, err := book.WriteToBuffer()
	if err == nil {
		_, err = jobs.Answers.Import(ctx, name, filled, answers.Origin{})
	}
	return err
}
