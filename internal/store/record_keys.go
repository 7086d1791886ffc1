package store

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/zeebo/xxh3"
)

// serial is a record's number within its source, from 1.
type serial uint32

// recordKeys finds a source's rows by identifier without asking the database.
// It goes by hash, so a row is read and its identifier compared before it is changed.
type recordKeys struct {
	// digests is by serial, and 0 for a deleted record.
	digests []uint64
	first   map[uint64]serial
	// shared has all the rows of an identifier that has several, and sharedByDigest finds one of them.
	shared         map[uint64][]serial
	sharedByDigest map[[2]uint64]serial
}

func keyOf(identifier string) uint64 { return xxh3.HashString(identifier) }

func newRecordKeys(size int) *recordKeys {
	return &recordKeys{
		digests: make([]uint64, 1, size+1), first: make(map[uint64]serial, size),
		shared: map[uint64][]serial{}, sharedByDigest: map[[2]uint64]serial{},
	}
}

func loadRecordKeys(ctx context.Context, db querier, sourceID int64, size int) (*recordKeys, error) {
	keys := newRecordKeys(size)
	first, last := recordIDs(sourceID)
	var id, digest int64
	var identifier string
	scan := func(rows *sql.Rows) (struct{}, error) { return struct{}{}, rows.Scan(&id, &identifier, &digest) }
	for _, err := range each(ctx, db, scan, `SELECT id, identifier, digest FROM records INDEXED BY record_keys WHERE id BETWEEN ? AND ? ORDER BY id`, first, last) {
		if err != nil {
			return nil, err
		}
		if id == first {
			return nil, fmt.Errorf("record %d has no serial number; restore a backup", id)
		}
		for int64(len(keys.digests)) < id-first {
			keys.digests = append(keys.digests, 0)
		}
		keys.add(keyOf(identifier), uint64(digest))
	}
	return keys, nil
}

// add numbers a new row.
func (k *recordKeys) add(key, digest uint64) serial {
	n := serial(len(k.digests))
	k.digests = append(k.digests, digest)
	earlier, known := k.first[key]
	if !known {
		k.first[key] = n
		return n
	}
	if k.shared[key] == nil {
		k.shared[key] = []serial{earlier}
		k.set(key, earlier, k.digests[earlier])
	}
	k.shared[key] = append(k.shared[key], n)
	k.set(key, n, digest)
	return n
}

func (k *recordKeys) set(key uint64, n serial, digest uint64) {
	if k.digests[n] = digest; k.shared[key] != nil {
		k.sharedByDigest[[2]uint64{key, digest}] = n
	}
}

// rows returns those under a key, deleted ones too.
func (k *recordKeys) rows(key uint64) []serial {
	n, known := k.first[key]
	if !known {
		return nil
	}
	if rows := k.shared[key]; rows != nil {
		return rows
	}
	return []serial{n}
}

// find returns the row that holds this very record, or 0.
func (k *recordKeys) find(key, digest uint64) serial {
	if n := k.first[key]; k.digests[n] == digest {
		return n
	}
	if n := k.sharedByDigest[[2]uint64{key, digest}]; k.digests[n] == digest {
		return n
	}
	return 0
}

func (k *recordKeys) live(n serial) bool { return k.digests[n] != 0 }
