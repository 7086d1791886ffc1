package desk

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/answersheet"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/view"
)

const (
	answersPerPage = 20
	mostSettled    = 100
	mostProblems   = 200
)

type answersPage struct {
	// Undecided are a page of the Waiting ones that the team has to decide on.
	Undecided []disputed
	Waiting   int
	// Settled are the latest of the others.
	Settled                        []answerRow
	SettledCount                   int
	Libraries                      []option
	First, Further                 string
	LargestUpload, LargestUnpacked int
}

// answerRow is an answer as the pages show it.
type answerRow struct {
	answers.Entry
	Library, Label, Problem, Page string
}

// Key names the answer in a form.
func (a answerRow) Key() string {
	return findingKey(a.Finding, answers.Origin{Source: a.Source, Institution: a.Institution})
}

// IsDecidable is true of an answer that the team has rejected too, since it may think again.
func (a answerRow) IsDecidable() bool {
	return a.Undecided() || a.State == answer.Rejected && a.Answer != answer.Mended
}

// disputed is an answer with its finding and record.
type disputed struct {
	Answer  answerRow
	Finding findingPage
}

func (v *visit) answerRows(entries []answers.Entry) (rows []answerRow) {
	for _, e := range entries {
		e.Title, e.Record = view.Title(e.Title, v.printer), view.Clip(e.Record, view.LongestIdentifier)
		rows = append(rows, answerRow{e, v.libraryName(e.Institution), e.Answer.Label(v.language()), v.ruleTitle(e.Rule, ""), findingAddress(e.Finding, e.Source)})
	}
	return rows
}

func showAnswers(v *visit) error {
	entries, err := v.Answers.List(v.ctx, answers.Filter{})
	if err = cmp.Or(err, v.noteStaleness()); err != nil {
		return err
	}
	if _, err := v.Findings.Outline(v.ctx); err != nil {
		return err
	}
	var undecided, settled []answers.Entry
	codes, library := map[string]bool{}, v.query("library")
	for _, e := range entries {
		codes[e.Institution] = true
		switch {
		case library != "" && e.Institution != library:
		case e.Undecided():
			undecided = append(undecided, e)
		default:
			settled = append(settled, e)
		}
	}
	slices.SortStableFunc(settled, func(a, b answers.Entry) int {
		return cmp.Or(b.Decided, b.Received).Compare(cmp.Or(a.Decided, a.Received))
	})
	p := answersPage{Waiting: len(undecided), Settled: v.answerRows(settled[:min(len(settled), mostSettled)]), SettledCount: len(settled),
		Libraries: v.libraryOptions(slices.Collect(maps.Keys(codes)), library), LargestUpload: answersheet.MaxFileSize / megabyte, LargestUnpacked: answersheet.MaxUnpackedSize / megabyte}
	if err := v.addUndecided(&p, undecided); err != nil {
		return err
	}
	return v.render("answers", "desk.nav.answers", p)
}

func (v *visit) addUndecided(p *answersPage, undecided []answers.Entry) error {
	start, _ := strconv.Atoi(v.query("from"))
	// Decisions shorten the list, and may have emptied this page.
	if start < 0 || start >= len(undecided) {
		start = 0
	}
	end := min(start+answersPerPage, len(undecided))
	if start > 0 {
		p.First = v.here("from", "")
	}
	if end < len(undecided) {
		p.Further = v.here("from", strconv.Itoa(end))
	}
	for _, a := range v.answerRows(undecided[start:end]) {
		d, err := v.Findings.Detail(v.ctx, a.Finding, a.Source)
		if err != nil {
			return err
		}
		p.Undecided = append(p.Undecided, disputed{a, v.findingPage(d)})
	}
	return nil
}

func importAnswers(v *visit) error {
	uploads, err := v.readUploads(answersheet.MaxFileSize / megabyte)
	if err != nil {
		return err
	}
	// Other files make it another request.
	for _, file := range uploads {
		v.r.PostForm.Add(file.name, fmt.Sprintf("%x", sha256.Sum256(file.data)))
	}
	return v.perform("/answers", func(ctx context.Context) *notice {
		if len(uploads) == 0 {
			return trouble("desk.answers.no-file", nil)
		}
		outcome := done("desk.answers.imported")
		for _, file := range uploads {
			told := v.importFile(ctx, file)
			outcome.Points = append(outcome.Points, told)
			if told.Bad {
				outcome.ID, outcome.Bad = "desk.answers.partly-imported", true
			}
		}
		return outcome
	})
}

func (v *visit) importFile(ctx context.Context, file upload) *notice {
	i, err := v.Answers.Import(ctx, file.name, bytes.NewReader(file.data), answers.Origin{})
	if err != nil {
		failed := trouble("desk.answers.file-failed", err)
		failed.Args = []string{"File", file.name}
		return failed
	}
	told := done("desk.answers.file", "File", file.name, "Added", strconv.Itoa(i.Added), "Changed", strconv.Itoa(i.Changed),
		"Unchanged", strconv.Itoa(i.Unchanged), "PassedOver", strconv.Itoa(len(i.PassedOver)))
	told.Bad = len(i.Refused)+i.Untaken() > 0
	problems := slices.Concat(i.Refused, i.Notes, i.PassedOver)
	for _, problem := range problems[:min(len(problems), mostProblems)] {
		told.Points = append(told.Points, &notice{Problem: &problem})
	}
	if len(problems) > mostProblems {
		told.Points = append(told.Points, done("desk.answers.more-problems", "Count", strconv.Itoa(len(problems)-mostProblems)))
	}
	return told
}

func acceptAnswers(v *visit) error {
	return v.decideAnswers(false, "desk.answers.accepted", v.Answers.Accept)
}

func rejectAnswers(v *visit) error {
	return v.decideAnswers(true, "desk.answers.rejected", v.Answers.Reject)
}

func (v *visit) decideAnswers(needsReason bool, success string, decide func(context.Context, answers.Decision) error) error {
	if err := v.readForm(); err != nil {
		return err
	}
	reason := v.form("reason")
	return v.decide(v.incomplete(needsReason), success, "desk.answers.failed", func(ctx context.Context, ids []string, origin answers.Origin) error {
		return decide(ctx, answers.Decision{IDs: ids, Source: origin.Source, Institution: origin.Institution, Reason: reason, Who: v.user})
	})
}
