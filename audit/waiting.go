package audit

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/klauspost/compress/s2"
	"golang.org/x/sync/errgroup"

	"github.com/marcaudit/marcaudit/audit/internal/spool"
)

// waitingResult is a result that cannot be given until the whole catalogue has been seen.
type waitingResult struct {
	Result Result
	// Patterns has one for each finding, which is zero unless it may turn out to be a practice.
	Patterns []Pattern
	// Compared means that the findings come from comparing records.
	Compared bool
	// Record is in its binary form. It is kept only if the catalogue may propose a correction for it.
	Record []byte
}

// waitingResults keeps results in their order: the first as they are, and the rest
// in packed blocks that go to a temporary file once there are many.
type waitingResults struct {
	first  []waitingResult
	spool  *spool.Spool
	writer *spool.Writer
	blocks []spool.Place
	// block is the one being filled, with a line of JSON for each result.
	block bytes.Buffer
}

const (
	waitingUnpacked  = 5000
	waitingMemory    = 8 << 20
	waitingBlockSize = 256 << 10
)

func newWaitingResults() *waitingResults {
	s := spool.New(waitingMemory)
	return &waitingResults{spool: s, writer: s.NewWriter()}
}

func (w *waitingResults) close() error { return w.spool.Close() }

func (w *waitingResults) isEmpty() bool { return len(w.first) == 0 }

func (w *waitingResults) add(r *waitingResult) error {
	if len(w.first) < waitingUnpacked {
		w.first = append(w.first, *r)
		return nil
	}
	if err := json.NewEncoder(&w.block).Encode(r); err != nil {
		return err
	}
	if w.block.Len() < waitingBlockSize {
		return nil
	}
	return w.endBlock()
}

func (w *waitingResults) endBlock() error {
	place, err := w.writer.Write(s2.Encode(nil, w.block.Bytes()))
	w.blocks = append(w.blocks, place)
	w.block.Reset()
	return err
}

// each passes on the results in the order in which they were added. It unpacks them on another core.
func (w *waitingResults) each(ctx context.Context, use func(*waitingResult) error) error {
	for i := range w.first {
		if err := cmp.Or(ctx.Err(), use(&w.first[i])); err != nil {
			return err
		}
	}
	if err := w.endBlock(); err != nil {
		return err
	}
	if err := w.writer.Flush(); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	unpacked := make(chan []waitingResult)
	group.Go(func() error {
		defer close(unpacked)
		return w.unpackAll(ctx, unpacked)
	})
	group.Go(func() error {
		for results := range unpacked {
			for i := range results {
				if err := use(&results[i]); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return group.Wait()
}

func (w *waitingResults) unpackAll(ctx context.Context, unpacked chan<- []waitingResult) error {
	for _, place := range w.blocks {
		results, err := w.unpack(place)
		if err != nil {
			return err
		}
		select {
		case unpacked <- results:
		case <-ctx.Done():
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (w *waitingResults) unpack(place spool.Place) ([]waitingResult, error) {
	packed, err := w.spool.Read(place)
	if err != nil {
		return nil, err
	}
	block, err := s2.Decode(nil, packed)
	if err != nil {
		return nil, err
	}
	results := make([]waitingResult, 0, bytes.Count(block, []byte("\n")))
	for line := range bytes.Lines(block) {
		results = append(results, waitingResult{})
		if err := jsonv2.Unmarshal(line, &results[len(results)-1]); err != nil {
			return nil, err
		}
	}
	return results, nil
}
