package store

import (
	"fmt"

	"github.com/klauspost/compress/s2"

	"github.com/marcaudit/marcaudit/marc"
)

// recordIDs returns the range of row IDs that a source's records have.
func recordIDs(sourceID int64) (first, last int64) {
	return sourceID << 40, (sourceID+1)<<40 - 1
}

// recordDecoder reads records.data, reusing its buffer.
type recordDecoder struct{ buffer []byte }

func (d *recordDecoder) decode(data []byte) (record marc.Record, err error) {
	d.buffer, err = s2.Decode(d.buffer[:cap(d.buffer)], data)
	if err == nil {
		err = record.UnmarshalBinary(d.buffer)
	}
	if err != nil {
		return record, fmt.Errorf("a stored record is damaged; restore a backup, or harvest with --full: %w", err)
	}
	return record, nil
}

// recordEncoder writes records.data, reusing its buffers.
type recordEncoder struct{ plain, packed []byte }

// encode returns bytes that are valid until the next call.
func (e *recordEncoder) encode(record marc.Record) []byte {
	e.plain, _ = record.AppendBinary(e.plain[:0])
	e.packed = s2.Encode(e.packed[:cap(e.packed)], e.plain)
	return e.packed
}
