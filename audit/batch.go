package audit

import (
	"context"
	"iter"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/marcaudit/marcaudit/audit/internal/profile"
	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect/marc21"
)

// A batch is large enough that handing it over costs nothing, and small enough to stay in a core's cache.
const (
	batchRecords = 128
	batchBytes   = 1 << 20
)

// batch is records on their way from the reader, through a worker, to the goroutine that counts them.
type batch struct {
	records []checkedRecord
	done    chan struct{}
}

type checkedRecord struct {
	Input
	outcome      outcome
	institutions []string
	trimmed      bool
	// wantedProfile is the one that the language of cataloguing calls for, or "".
	wantedProfile string
}

// worker is what one goroutine needs to check records.
type worker struct {
	checker    *checker
	attributor *attributor
	collector  *collector
}

func (w *worker) check(b *batch) error {
	for i := range b.records {
		r := &b.records[i]
		r.outcome = w.checker.check(r.Record, r.ID)
		r.institutions = w.attributor.institutions(r.Record, r.outcome.dialect)
		if r.outcome.notChecked != "" {
			continue
		}
		// Neither lost blanks nor the built-in profiles change how UNIMARC is judged.
		if !r.outcome.isUNIMARC() {
			r.trimmed = r.Record.Trimmed()
			r.wantedProfile = profile.ForLanguage(marc21.CataloguingLanguage(r.Record))
		}
		label := rule.Label{Key: r.Key, ID: r.ID, Institutions: r.institutions, Created: r.outcome.created, Applicable: r.outcome.applicable}
		if err := w.collector.add(&label, &w.checker.current.Record); err != nil {
			return err
		}
	}
	close(b.done)
	return nil
}

func (a *Auditor) newWorkers(c *comparisons) []*worker {
	workers := make([]*worker, runtime.GOMAXPROCS(0))
	for i := range workers {
		workers[i] = &worker{a.newChecker(), a.attribution.newAttributor(), c.newCollector()}
		workers[i].checker.tags = &tagCounts{records: map[string]int{}, unimarc: map[string]int{}}
	}
	return workers
}

// checkAll checks the records on all the workers, and passes them to use in their own order.
func checkAll(ctx context.Context, records iter.Seq2[Input, error], workers []*worker, use func(*checkedRecord) error) error {
	group, ctx := errgroup.WithContext(ctx)
	inFlight := 2 * len(workers)
	waiting, inOrder := make(chan *batch, inFlight), make(chan *batch, inFlight)
	group.Go(func() error {
		defer close(waiting)
		defer close(inOrder)
		return readBatches(ctx, records, inOrder, waiting)
	})
	for _, w := range workers {
		group.Go(func() error {
			for b := range waiting {
				if err := w.check(b); err != nil {
					return err
				}
			}
			return nil
		})
	}
	group.Go(func() error { return useBatches(ctx, inOrder, use) })
	return group.Wait()
}

func readBatches(ctx context.Context, records iter.Seq2[Input, error], queues ...chan<- *batch) error {
	var pending []checkedRecord
	size := 0
	send := func() error {
		b := &batch{records: pending, done: make(chan struct{})}
		pending, size = make([]checkedRecord, 0, batchRecords), 0
		for _, queue := range queues {
			select {
			case queue <- b:
			case <-ctx.Done():
			}
		}
		return ctx.Err()
	}
	for in, err := range records {
		if err != nil {
			return err
		}
		pending = append(pending, checkedRecord{Input: in})
		size += in.Record.Size()
		if len(pending) == batchRecords || size >= batchBytes {
			if err := send(); err != nil {
				return err
			}
		}
	}
	return send()
}

func useBatches(ctx context.Context, batches <-chan *batch, use func(*checkedRecord) error) error {
	for b := range batches {
		select {
		case <-b.done:
		case <-ctx.Done():
			return ctx.Err()
		}
		for i := range b.records {
			if err := use(&b.records[i]); err != nil {
				return err
			}
		}
	}
	return nil
}
