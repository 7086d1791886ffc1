package answers

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/answersheet"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Origin says whose sheet it is, for the rows that do not. It may be empty.
type Origin struct{ Source, Institution string }

// Imported is what came of one file.
type Imported struct {
	// Added counts first answers to a finding, Changed those that replace an earlier one, and Unchanged those that were known.
	Added, Changed, Unchanged int
	// Refused are files and sheets that could not be read, PassedOver are single rows, and Notes say what was assumed.
	Refused, PassedOver, Notes []answersheet.Problem
}

// Untaken counts the rows that a person has to look at. Those whose findings have closed need nothing more.
func (i Imported) Untaken() (rows int) {
	for _, p := range i.PassedOver {
		if p.Cause != answersheet.ClosedFinding && p.Cause != answersheet.AlreadyMended {
			rows++
		}
	}
	return rows
}

// Import stores the answers in a returned file of at most [answersheet.MaxFileSize] bytes.
// Whatever is wrong with the file is in the result, and is no error.
func (j *Job) Import(ctx context.Context, name string, r io.Reader, origin Origin) (Imported, error) {
	returned, err := answersheet.Read(name, r)
	if err != nil {
		return Imported{}, fmt.Errorf("%s cannot be read: %w", name, err)
	}
	run := &importRun{Job: j, origin: origin, file: filepath.Base(name), knownSheets: map[string]bool{},
		Imported: Imported{Refused: returned.Refused, PassedOver: returned.PassedOver, Notes: returned.Notes}}
	if err := j.Store.View(ctx, func(v *store.Snapshot) error { return run.read(ctx, v, returned.Rows) }); err != nil {
		return Imported{}, err
	}
	if err := j.Store.AddAnswers(ctx, run.fresh, slices.Collect(maps.Keys(run.knownSheets))); err != nil {
		return Imported{}, job.Unfinished(err)
	}
	slices.SortStableFunc(run.PassedOver, func(a, b answersheet.Problem) int {
		return cmp.Or(cmp.Compare(a.Place.File, b.Place.File), cmp.Compare(a.Place.Sheet, b.Place.Sheet), cmp.Compare(a.Place.Row, b.Place.Row))
	})
	return run.Imported, nil
}

// importRun is the import of one file.
type importRun struct {
	*Job
	Imported
	origin Origin
	file   string
	last   store.LastAudit
	// earlier holds the stored answers, the oldest first.
	earlier map[subject][]store.Answer
	// knownSheets says of each sheet's digest whether it has been imported before.
	knownSheets map[string]bool
	fresh       []store.Answer
}

// subject is what one answer is about.
type subject struct{ source, finding, institution string }

// reply is the rows about one subject.
type reply struct {
	charge
	rows []answersheet.Row
}

func (r *importRun) read(ctx context.Context, v *store.Snapshot, rows []answersheet.Row) (err error) {
	r.last, err = v.LastAudit(ctx)
	if err != nil {
		return err
	}
	if err := checkSource(r.last, r.origin.Source); err != nil {
		return err
	}
	stored, err := v.Answers(ctx)
	if err != nil {
		return err
	}
	r.earlier = map[subject][]store.Answer{}
	for _, a := range stored {
		about := subject{a.Source, a.Finding, a.Institution}
		r.earlier[about] = append(r.earlier[about], a)
	}
	replies, err := r.gather(ctx, v, rows, stored)
	for _, reply := range replies {
		r.take(reply)
	}
	return err
}

func (r *importRun) gather(ctx context.Context, v *store.Snapshot, rows []answersheet.Row, stored []store.Answer) ([]*reply, error) {
	charges, err := r.charges(ctx, v, rows, stored)
	if err != nil {
		return nil, err
	}
	var replies []*reply
	bySubject := map[subject]*reply{}
	for _, row := range rows {
		if _, asked := r.knownSheets[row.Digest]; !asked {
			r.knownSheets[row.Digest], err = v.HasAnswerSheet(ctx, row.Digest)
			if err != nil {
				return nil, err
			}
		}
		c, cause, value := r.match(row, charges[row.Finding])
		if cause != "" {
			r.passOver(row, cause, value)
			continue
		}
		if bySubject[c.subject] == nil {
			bySubject[c.subject] = &reply{charge: c}
			replies = append(replies, bySubject[c.subject])
		}
		bySubject[c.subject].rows = append(bySubject[c.subject].rows, row)
	}
	return replies, nil
}

func (r *importRun) passOver(row answersheet.Row, cause answersheet.Cause, value string) {
	r.PassedOver = append(r.PassedOver, answersheet.Problem{Place: row.Place, Finding: row.Finding, Cause: cause, Value: value})
}

func (r *importRun) take(reply *reply) {
	first, a := reply.rows[0], reply.blank
	if slices.ContainsFunc(reply.rows, func(row answersheet.Row) bool { return row.Answer != first.Answer }) {
		for _, row := range reply.rows {
			r.passOver(row, answersheet.Conflict, "")
		}
		return
	}
	a.Kind, a.Comment, a.File, a.Received = first.Answer, joinComments(reply.rows), r.file, r.Clock.Now()
	earlier := r.earlier[reply.subject]
	switch {
	case isRepeated(a, earlier, reply.open, r.knownSheets[first.Digest]):
		r.Unchanged++
	case reply.closing == store.Fixed && a.Kind == answer.Mended:
		r.passOver(first, answersheet.AlreadyMended, "")
	case !reply.open:
		r.passOver(first, answersheet.ClosedFinding, "")
	case len(earlier) > 0:
		r.Changed++
		r.fresh = append(r.fresh, a)
	default:
		r.Added++
		r.fresh = append(r.fresh, a)
	}
}

func joinComments(rows []answersheet.Row) string {
	var comments []string
	seen := map[string]bool{"": true}
	for _, row := range rows {
		if !seen[row.Comment] {
			seen[row.Comment] = true
			comments = append(comments, row.Comment)
		}
	}
	return strings.Join(comments, "\n")
}

// isRepeated reports whether an answer brings nothing new.
func isRepeated(a store.Answer, earlier []store.Answer, open, fromKnownSheet bool) bool {
	saysTheSame := func(old store.Answer) bool {
		sameWords := slices.Equal(strings.Fields(old.Comment), strings.Fields(a.Comment))
		return old.Kind == a.Kind && (a.Comment == "" || sameWords)
	}
	if fromKnownSheet || !open || len(earlier) == 0 {
		return slices.ContainsFunc(earlier, saysTheSame)
	}
	// The same words are news after a Mended has been checked, and where they are about another text.
	last := earlier[len(earlier)-1]
	wasChecked := last.Kind == answer.Mended && last.State != answer.Waiting
	otherText := last.Kind != answer.Mended && last.FaultyText != a.FaultyText
	return saysTheSame(last) && !wasChecked && !otherText
}
