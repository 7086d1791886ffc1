package store

import (
	"context"
	"database/sql"
)

// chunkBits keeps a chunk small, since a page of records in no order changes a chunk for each.
const chunkBits = 4096

// recordSet is a set of serial numbers that is kept in record_sets.
type recordSet struct {
	sourceID int64
	name     string
	chunks   map[serial][]byte
	dirty    map[serial]bool
}

func loadRecordSet(ctx context.Context, db querier, sourceID int64, name string) (*recordSet, error) {
	s := &recordSet{sourceID: sourceID, name: name, chunks: map[serial][]byte{}, dirty: map[serial]bool{}}
	_, err := all(ctx, db, func(rows *sql.Rows) (chunk serial, err error) {
		var bits []byte
		err = rows.Scan(&chunk, &bits)
		s.chunks[chunk] = bits
		return chunk, err
	}, `SELECT chunk, bits FROM record_sets WHERE source_id = ? AND name = ? AND length(bits) = ?`, sourceID, name, chunkBits/8)
	return s, err
}

func (s *recordSet) has(n serial) bool {
	chunk := s.chunks[n/chunkBits]
	return chunk != nil && chunk[n%chunkBits/8]&(1<<(n%8)) != 0
}

// put reports whether it changed the set.
func (s *recordSet) put(n serial, in bool) bool {
	if s.has(n) == in {
		return false
	}
	if s.chunks[n/chunkBits] == nil {
		s.chunks[n/chunkBits] = make([]byte, chunkBits/8)
	}
	s.chunks[n/chunkBits][n%chunkBits/8] ^= 1 << (n % 8)
	s.dirty[n/chunkBits] = true
	return true
}

func (s *recordSet) empty(run *statements) {
	clear(s.chunks)
	clear(s.dirty)
	run.exec(`DELETE FROM record_sets WHERE source_id = ? AND name = ?`, s.sourceID, s.name)
}

func (s *recordSet) save(run *statements) {
	for chunk := range s.dirty {
		run.exec(`INSERT OR REPLACE INTO record_sets VALUES (?, ?, ?, ?)`, s.sourceID, s.name, chunk, s.chunks[chunk])
	}
	clear(s.dirty)
}
