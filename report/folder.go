package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/marcaudit/marcaudit/report/internal/staging"
)

const overviewFile = "index.html"

func (w *Writer) institutionPath(code string) string { return "institutions/" + w.FileName(code) }

func (w *Writer) rulePath(id string) string { return "rules/" + w.ruleFiles[id] + ".html" }

// Folder writes the whole report into dir: index.html, summary.json, a page for each rule, and a page,
// a workbook and a CSV file for each institution. The last report stays until all of the new one
// is ready, and stays whole if anything fails. Other files in dir are never replaced or removed.
func (w *Writer) Folder(ctx context.Context, dir string) error {
	return replace(ctx, dir, func(stage *staging.Stage) error {
		found, err := w.stageInstitutions(ctx, stage)
		if err != nil {
			return err
		}
		l := w.locale("")
		for id := range w.rules {
			view := w.rulePage(l, id, found.of(id))
			if err := stage.Write(w.rulePath(id), func(out io.Writer) error { return render(out, l, "rule.html", view) }); err != nil {
				return err
			}
		}
		if err := stage.Write("summary.json", w.writeSummary); err != nil {
			return err
		}
		return stage.Write(overviewFile, func(out io.Writer) error { return render(out, l, "overview.html", w.overview(l, true)) })
	})
}

// Bundle writes one institution's page and the spreadsheets that it links to into dir, as [Writer.Folder] would.
// The files are named by [Writer.FileName].
func (w *Writer) Bundle(ctx context.Context, dir string, in Institution) error {
	return replace(ctx, dir, func(stage *staging.Stage) error {
		_, err := w.stageInstitution(ctx, stage, w.FileName(in.Code), in)
		return err
	})
}

// Archive writes summary.json, and the overview as index.html that links to no other page, into dir.
func (w *Writer) Archive(ctx context.Context, dir string) error {
	return replace(ctx, dir, func(stage *staging.Stage) error {
		return errors.Join(stage.Write("summary.json", w.writeSummary), stage.Write(overviewFile, w.Overview))
	})
}

// RemoveArchive removes what [Writer.Archive] wrote, and the folder too unless it holds other files.
func RemoveArchive(dir string) error { return staging.Remove(dir) }

func replace(ctx context.Context, dir string, fill func(*staging.Stage) error) error {
	err := staging.Replace(dir, func(stage *staging.Stage) error {
		if err := fill(stage); err != nil {
			return err
		}
		return ctx.Err()
	})
	if err != nil {
		return fmt.Errorf("the report in %s was not written: %w", dir, err)
	}
	return nil
}

func (w *Writer) stageInstitutions(ctx context.Context, stage *staging.Stage) (ruleExamples, error) {
	found := w.newRuleExamples()
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	// The longest lists go first, so that no core is left alone with one at the end.
	longestFirst := slices.SortedFunc(slices.Values(w.ranking), func(a, b Institution) int { return cmp.Compare(b.Open, a.Open) })
	for _, in := range longestFirst {
		workers.Go(func() error {
			list, err := w.stageInstitution(ctx, stage, w.institutionPath(in.Code), in)
			if err == nil {
				found.take(in.Code, list)
			}
			return err
		})
	}
	return found, workers.Wait()
}

// stageInstitution feeds all three files from one pass over the findings.
func (w *Writer) stageInstitution(ctx context.Context, stage *staging.Stage, path string, in Institution) (*worklist, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	book, err := w.newWorkbook(in)
	if err != nil {
		return nil, err
	}
	defer book.Close()
	l, list := w.locale(in.Language), w.newWorklist()
	err = stage.Write(path+".csv", func(out io.Writer) error {
		table, err := newCSVList(out, l)
		if err != nil {
			return err
		}
		err = in.each(func(f Finding) error {
			list.add(f)
			r := l.row(in.Code, f)
			return errors.Join(ctx.Err(), table.add(r), book.add(r))
		})
		return errors.Join(err, table.flush())
	})
	if err != nil {
		return nil, err
	}
	if err := stage.Write(path+".xlsx", book.writeTo); err != nil {
		return nil, err
	}
	return list, stage.Write(path+".html", func(out io.Writer) error { return w.writePage(out, in, list, w.FileName(in.Code)) })
}
