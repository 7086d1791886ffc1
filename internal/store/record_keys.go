package store

import (
	"context"
	"database/sql"

	"github.com/zeebo/xxh3"
)

// serial is a record's number within its source, from 1.
type serial uint32

// keyBlock is how many rows are allocated at once, so that growing copies none.
const keyBlock = 4096

// recordKeys finds a source's rows by identifier without asking the database, in about 24 bytes
// a record, half of what a map takes. It goes by hash, so a row is read and its identifier
// compared before it is changed.
type recordKeys struct {
	blocks []*[keyBlock]keyedRow
	// next is the serial of the next new row.
	next serial
	// slots is a hash table, probed linearly, of the first row of each key. Its length is a power of two.
	slots []serial
	// shared has all the rows of an identifier that has several, and sharedByDigest finds one of them.
	shared         map[uint64][]serial
	sharedByDigest map[keyedRow]serial
}

// keyedRow has the digest 0 for a deleted record.
type keyedRow struct{ key, digest uint64 }

func keyOf(identifier string) uint64 { return xxh3.HashString(identifier) }

func loadRecordKeys(ctx context.Context, db querier, sourceID int64) (*recordKeys, error) {
	keys := &recordKeys{
		blocks: []*[keyBlock]keyedRow{{}}, next: 1, slots: make([]serial, 16),
		shared: map[uint64][]serial{}, sharedByDigest: map[keyedRow]serial{},
	}
	first, last := recordIDs(sourceID)
	var id, digest int64
	var identifier string
	scan := func(rows *sql.Rows) (struct{}, error) { return struct{}{}, rows.Scan(&id, &identifier, &digest) }
	for _, err := range each(ctx, db, scan, `SELECT id, identifier, digest FROM records INDEXED BY record_keys WHERE id > ? AND id <= ? ORDER BY id`, first, last) {
		if err != nil {
			return nil, err
		}
		keys.next = serial(id - first)
		keys.add(keyOf(identifier), uint64(digest))
	}
	return keys, nil
}

func (k *recordKeys) row(n serial) *keyedRow { return &k.blocks[n/keyBlock][n%keyBlock] }

// slot returns the key's place in the table, which holds 0 if the key is new.
func (k *recordKeys) slot(key uint64) *serial {
	for i := key; ; i++ {
		if slot := &k.slots[i&uint64(len(k.slots)-1)]; *slot == 0 || k.row(*slot).key == key {
			return slot
		}
	}
}

func (k *recordKeys) makeRoom() {
	for int(k.next/keyBlock) >= len(k.blocks) {
		k.blocks = append(k.blocks, new([keyBlock]keyedRow))
	}
	if int(k.next) < len(k.slots)/3*2 {
		return
	}
	old := k.slots
	k.slots = make([]serial, 2*len(old))
	for _, n := range old {
		if n != 0 {
			*k.slot(k.row(n).key) = n
		}
	}
}

// add numbers a new row.
func (k *recordKeys) add(key, digest uint64) serial {
	k.makeRoom()
	n, slot := k.next, k.slot(key)
	k.next++
	k.row(n).key = key
	switch earlier := *slot; {
	case earlier == 0:
		*slot = n
	case k.shared[key] == nil:
		k.shared[key], k.sharedByDigest[*k.row(earlier)] = []serial{earlier, n}, earlier
	default:
		k.shared[key] = append(k.shared[key], n)
	}
	k.set(n, digest)
	return n
}

func (k *recordKeys) set(n serial, digest uint64) {
	row := k.row(n)
	row.digest = digest
	if k.shared[row.key] != nil {
		k.sharedByDigest[*row] = n
	}
}

// rows returns those under a key, deleted ones too.
func (k *recordKeys) rows(key uint64) []serial {
	n := *k.slot(key)
	if n == 0 {
		return nil
	}
	if rows := k.shared[key]; rows != nil {
		return rows
	}
	return []serial{n}
}

// find returns the row that holds this very record, or 0.
func (k *recordKeys) find(key, digest uint64) serial {
	wanted := keyedRow{key, digest}
	for _, n := range [...]serial{*k.slot(key), k.sharedByDigest[wanted]} {
		if *k.row(n) == wanted {
			return n
		}
	}
	return 0
}

func (k *recordKeys) live(n serial) bool { return k.row(n).digest != 0 }
