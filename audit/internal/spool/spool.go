// Package spool keeps what the rules across a catalogue remember of each record off the heap:
// in memory while there is little of it, and then in a temporary file.
package spool

import (
	"errors"
	"fmt"
	"os"
	"sync"
)

// Spool stores blocks of bytes. It is safe for concurrent use.
type Spool struct {
	mu sync.Mutex
	// room is how many more bytes may stay in memory.
	room   int
	blocks []block
	file   *os.File
	size   int64
	// leftover is the file's name, on a system that cannot remove an open file.
	leftover string
}

// block is either in memory or at an offset of the file.
type block struct {
	memory []byte
	offset int64
}

// Place is where some bytes lie in a spool.
type Place struct {
	block, start, size uint32
}

// New returns a spool that keeps up to this many bytes in memory.
func New(memory int) *Spool { return &Spool{room: memory} }

// reserve numbers a block before it is filled, so that places in it can be given out at once.
func (s *Spool) reserve() uint32 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.blocks = append(s.blocks, block{})
	return uint32(len(s.blocks) - 1)
}

// store fills a reserved block. It returns an empty buffer, which is data's if that is free again.
func (s *Spool) store(number uint32, data []byte) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cap(data) <= s.room {
		s.room -= cap(data)
		s.blocks[number].memory = data
		return nil, nil
	}
	if s.file == nil {
		file, err := os.CreateTemp("", "marcaudit-*.spool")
		if err != nil {
			return nil, fileError(err)
		}
		s.file = file
		// Removed at once, the file cannot outlive a process that is killed.
		if os.Remove(file.Name()) != nil {
			s.leftover = file.Name()
		}
	}
	if _, err := s.file.WriteAt(data, s.size); err != nil {
		return nil, fileError(err)
	}
	s.blocks[number].offset = s.size
	s.size += int64(len(data))
	return data[:0], nil
}

// Read returns the bytes at a place, once their writer is flushed. They must not be changed.
func (s *Spool) Read(at Place) ([]byte, error) {
	s.mu.Lock()
	b, file := s.blocks[at.block], s.file
	s.mu.Unlock()
	if b.memory != nil {
		return b.memory[at.start : at.start+at.size], nil
	}
	data := make([]byte, at.size)
	if _, err := file.ReadAt(data, b.offset+int64(at.start)); err != nil {
		return nil, fileError(err)
	}
	return data, nil
}

// Close frees the memory and removes the file.
func (s *Spool) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.blocks = nil
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if s.leftover != "" {
		err = errors.Join(err, os.Remove(s.leftover))
	}
	s.file = nil
	return err
}

func fileError(err error) error {
	return fmt.Errorf("comparing this many records needs a temporary file in %s; make room there, "+
		"or name another folder in the environment variable TMPDIR (TMP on Windows): %w", os.TempDir(), err)
}

// Writer gathers small entries into blocks. It belongs to one goroutine.
type Writer struct {
	spool  *Spool
	number uint32
	buffer []byte
}

const writerBlock = 64 << 10

// NewWriter returns a writer of entries to the spool.
func (s *Spool) NewWriter() *Writer { return &Writer{spool: s} }

// Write stores a copy of an entry, which is not empty.
func (w *Writer) Write(entry []byte) (Place, error) {
	if len(w.buffer)+len(entry) > cap(w.buffer) {
		if err := w.Flush(); err != nil {
			return Place{}, err
		}
		if len(entry) > cap(w.buffer) {
			w.buffer = make([]byte, 0, max(writerBlock, len(entry)))
		}
	}
	if len(w.buffer) == 0 {
		w.number = w.spool.reserve()
	}
	at := Place{w.number, uint32(len(w.buffer)), uint32(len(entry))}
	w.buffer = append(w.buffer, entry...)
	return at, nil
}

// Flush makes all that was written readable.
func (w *Writer) Flush() (err error) {
	if len(w.buffer) > 0 {
		w.buffer, err = w.spool.store(w.number, w.buffer)
	}
	return err
}
