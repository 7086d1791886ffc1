package check

import (
	"bufio"
	"encoding/gob"
	"errors"
	"io"
	"math"
	"os"

	"github.com/marcaudit/marcaudit/audit"
)

// candidates keeps the records that a safe fix would change in a temporary file. Which fixes
// are made is known only at the end, with the house practices, and standard input cannot be read twice.
type candidates struct {
	file    *os.File
	buffer  *bufio.Writer
	encoder *gob.Encoder
}

type candidate struct {
	Key    int64
	ID     string
	Record []byte
}

func newCandidates(path string) (*candidates, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	buffer := bufio.NewWriter(file)
	return &candidates{file, buffer, gob.NewEncoder(buffer)}, nil
}

func (c *candidates) add(in audit.Input) error {
	record, err := in.Record.AppendBinary(nil)
	if err != nil {
		return err
	}
	return c.encoder.Encode(candidate{in.Key, in.ID, record})
}

func (c *candidates) each(use func(audit.Input) error) error {
	if err := c.buffer.Flush(); err != nil {
		return err
	}
	decoder := gob.NewDecoder(io.NewSectionReader(c.file, 0, math.MaxInt64))
	for {
		var next candidate
		err := decoder.Decode(&next)
		if errors.Is(err, io.EOF) {
			return nil
		}
		in := audit.Input{Key: next.Key, ID: next.ID}
		if err == nil {
			err = in.Record.UnmarshalBinary(next.Record)
		}
		if err == nil {
			err = use(in)
		}
		if err != nil {
			return err
		}
	}
}

func (c *candidates) discard() {
	_ = c.file.Close()
	_ = os.Remove(c.file.Name())
}
