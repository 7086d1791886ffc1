package audit

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"

	"github.com/klauspost/compress/s2"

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

// each passes on the results in the order in which they were added.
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
	for _, place := range w.blocks {
		if err := cmp.Or(ctx.Err(), w.eachInBlock(place, use)); err != nil {
			return err
		}
	}
	return nil
}

func (w *waitingResults) eachInBlock(place spool.Place, use func(*waitingResult) error) error {
	packed, err := w.spool.Read(place)
	if err != nil {
		return err
	}
	block, err := s2.Decode(nil, packed)
	if err != nil {
		return err
	}
	for line := range bytes.Lines(block) {
		var r waitingResult
		if err := json.Unmarshal(line, &r); err != nil {
			return err
		}
		if err := use(&r); err != nil {
			return err
		}
	}
	return nil
}
