package reporting

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/result"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/report"
)

// archiveFolder holds a folder for each round, inside the report folder.
const archiveFolder = "archive"

func (j *Job) isRound(r *result.Result) bool {
	neverComplete := func(s report.Source) bool { return s.Harvested.IsZero() }
	return r.Whole.Tally.Records > 0 && (j.CountIncomplete || !slices.ContainsFunc(r.Sources, neverComplete))
}

func (j *Job) archivePath(name string) string { return filepath.Join(j.Dir, archiveFolder, name) }

// archived returns the rounds whose overview is still in the archive, the latest first.
func (j *Job) archived(rounds []store.Round) (found []report.ArchivedRound) {
	for _, round := range slices.Backward(rounds) {
		if _, err := os.Stat(filepath.Join(j.archivePath(round.Archive), "index.html")); round.Archive != "" && err == nil {
			found = append(found, report.ArchivedRound{Time: round.Audit.At, Page: archiveFolder + "/" + round.Archive + "/index.html"})
		}
	}
	return found
}

// saveRound archives the present round too, since nobody can know which of its reports will be the last.
func (j *Job) saveRound(ctx context.Context, r *result.Result, writer *report.Writer) error {
	day := r.Time.Format(time.DateOnly)
	name := day
	for n := 2; slices.ContainsFunc(r.Rounds.Earlier, func(round store.Round) bool { return round.Archive == name }); n++ {
		name = fmt.Sprint(day, "-", n)
	}
	if err := writer.Archive(ctx, j.archivePath(name)); err != nil {
		return err
	}
	if err := j.Store.SaveRound(ctx, r.Last, r.Rounds.Replaced, name); err != nil {
		return err
	}
	for _, old := range r.Rounds.Replaced {
		if old.Archive != name {
			j.removeArchive(old)
		}
	}
	return nil
}

func (j *Job) removeArchive(round store.Round) {
	if round.Archive == "" {
		return
	}
	if err := report.RemoveArchive(j.archivePath(round.Archive)); err != nil {
		j.Log.Warn("cannot remove a round from the archive", "error", err)
	}
}

// Round is a round in a list. Scripts rely on its JSON form.
type Round struct {
	Number       int64     `json:"number"`
	Time         time.Time `json:"time"`
	Records      int       `json:"records"`
	WithErrors   int       `json:"with_errors"`
	WithWarnings int       `json:"with_warnings"`
	// Archive is its folder, from the report folder.
	Archive string `json:"archive,omitempty"`
}

// Rounds lists them, the oldest first.
func (j *Job) Rounds(ctx context.Context) ([]Round, error) {
	list := []Round{}
	err := j.Store.View(ctx, func(v *store.Snapshot) error {
		rounds, err := v.Rounds(ctx)
		if err != nil {
			return err
		}
		ids := make([]int64, len(rounds))
		for i, round := range rounds {
			ids[i] = round.Audit.ID
		}
		tallies, err := v.PastTallies(ctx, store.Whole, ids)
		for i, t := range tallies {
			round := Round{Number: rounds[i].Number, Time: j.Clock.Local(rounds[i].Audit.At),
				Records: t.Records, WithErrors: t.Checked.WithErrors, WithWarnings: t.Checked.WithWarnings}
			if rounds[i].Archive != "" {
				round.Archive = archiveFolder + "/" + rounds[i].Archive
			}
			list = append(list, round)
		}
		return err
	})
	return list, err
}

// DropRounds takes rounds out of the trends and the archive, or none if any number is unknown.
func (j *Job) DropRounds(ctx context.Context, numbers []int64) error {
	release, err := j.Locks.Take(job.ReportLock)
	if err != nil {
		return err
	}
	defer release()
	var rounds []store.Round
	err = j.Store.View(ctx, func(v *store.Snapshot) (err error) {
		rounds, err = v.Rounds(ctx)
		return err
	})
	if err != nil {
		return job.Unfinished(err)
	}
	rounds = slices.DeleteFunc(rounds, func(r store.Round) bool { return !slices.Contains(numbers, r.Number) })
	for _, number := range numbers {
		if !slices.ContainsFunc(rounds, func(r store.Round) bool { return r.Number == number }) {
			return fmt.Errorf("there is no round %d; `marcaudit rounds` lists them", number)
		}
	}
	for _, round := range rounds {
		if err := j.Store.DropRound(ctx, round.Number); err != nil {
			return job.Unfinished(err)
		}
		j.removeArchive(round)
		j.Log.Info("dropped a round; the next report leaves it out", "round", round.Number, "audit", j.Clock.Local(round.Audit.At).Format(job.MinuteLayout))
	}
	return nil
}

// WriteRounds lists rounds for people.
func WriteRounds(out io.Writer, rounds []Round) error {
	if len(rounds) == 0 {
		_, err := fmt.Fprintln(out, "There is no round yet; `marcaudit run` makes the first.")
		return err
	}
	number := message.For("en").Number
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "ROUND\tAUDIT\tRECORDS\tWITH ERRORS\tWITH WARNINGS\tARCHIVE")
	for _, r := range rounds {
		fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%s\t%s\n", r.Number, r.Time.Format(job.MinuteLayout+" MST"),
			number(r.Records), number(r.WithErrors), number(r.WithWarnings), cmp.Or(r.Archive, "-"))
	}
	return table.Flush()
}
