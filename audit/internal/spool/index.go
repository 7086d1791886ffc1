package spool

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"
)

const (
	partitionBits = 7
	partitions    = 1 << partitionBits
	indexBlock    = 4 << 10
)

// Index brings together the values that were filed under the same key. It holds only one of its
// partitions in memory at a time. Keys are compared whole, so a hash collision joins nothing.
type Index struct {
	spool  *Spool
	mu     sync.Mutex
	blocks [partitions][]Place
	filers []*Filer
}

// NewIndex returns an empty index that is kept in the spool.
func (s *Spool) NewIndex() *Index { return &Index{spool: s} }

// Filer adds to an index. It belongs to one goroutine.
type Filer struct {
	index   *Index
	buffers [partitions][]byte
	err     error
}

// NewFiler returns a filer for the index.
func (x *Index) NewFiler() *Filer {
	x.mu.Lock()
	defer x.mu.Unlock()
	f := &Filer{index: x}
	x.filers = append(x.filers, f)
	return f
}

// File adds a copy of the value under the key. A failure is kept for Err.
func (f *Filer) File(key, value []byte) {
	partition := xxh3.Hash(key) >> (64 - partitionBits)
	buffer := f.buffers[partition]
	if size := len(key) + len(value) + 2*binary.MaxVarintLen32; len(buffer)+size > cap(buffer) {
		buffer = slices.Grow(f.store(partition, buffer), max(indexBlock, size))
	}
	f.buffers[partition] = AppendText(AppendText(buffer, key), value)
}

// Err returns the first failure to store what was filed.
func (f *Filer) Err() error { return f.err }

func (f *Filer) store(partition uint64, buffer []byte) []byte {
	if len(buffer) == 0 || f.err != nil {
		return buffer[:0]
	}
	x := f.index
	at := Place{block: x.spool.reserve(), size: uint32(len(buffer))}
	buffer, f.err = x.spool.store(at.block, buffer)
	if f.err == nil {
		x.mu.Lock()
		defer x.mu.Unlock()
		x.blocks[partition] = append(x.blocks[partition], at)
	}
	return buffer
}

// Groups calls visit with each key that has several values, in no fixed order, once all filing
// is over. The arguments are valid during the call only.
func (x *Index) Groups(ctx context.Context, visit func(key []byte, values [][]byte) error) error {
	var g grouper
	for partition, places := range x.blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		g.blocks, g.entries = g.blocks[:0], g.entries[:0]
		for _, at := range places {
			data, err := x.spool.Read(at)
			if err != nil {
				return err
			}
			g.add(data)
		}
		for _, f := range x.filers {
			if f.err != nil {
				return f.err
			}
			g.add(f.buffers[partition])
		}
		if err := g.visit(visit); err != nil {
			return err
		}
	}
	return nil
}

// grouper is a hash table over the entries of one partition.
type grouper struct {
	blocks  [][]byte
	entries []entry
	// slots hold the number of the last entry with a key. Entries count from 1.
	slots  []uint32
	values [][]byte
}

type entry struct {
	block, start, hash uint32
	// earlier is the number of the entry before it with the same key, or 0.
	earlier uint32
}

func (g *grouper) add(data []byte) {
	for d := Decoder(data); len(d) > 0; {
		start := len(data) - len(d)
		g.entries = append(g.entries, entry{block: uint32(len(g.blocks)), start: uint32(start), hash: uint32(xxh3.Hash(d.Text()))})
		d.Text()
	}
	g.blocks = append(g.blocks, data)
}

func (g *grouper) read(number uint32) (key, value []byte) {
	e := g.entries[number-1]
	d := Decoder(g.blocks[e.block][e.start:])
	return d.Text(), d.Text()
}

func (g *grouper) sameKey(a, b uint32) bool {
	if g.entries[a-1].hash != g.entries[b-1].hash {
		return false
	}
	keyA, _ := g.read(a)
	keyB, _ := g.read(b)
	return bytes.Equal(keyA, keyB)
}

func (g *grouper) chain() {
	size := 2 << bits.Len(uint(len(g.entries)))
	g.slots = slices.Grow(g.slots[:0], size)[:size]
	clear(g.slots)
	mask := uint32(size - 1)
	for i := range g.entries {
		number, slot := uint32(i+1), g.entries[i].hash&mask
		for g.slots[slot] != 0 && !g.sameKey(g.slots[slot], number) {
			slot = (slot + 1) & mask
		}
		g.entries[i].earlier, g.slots[slot] = g.slots[slot], number
	}
}

func (g *grouper) visit(visit func(key []byte, values [][]byte) error) error {
	g.chain()
	for _, last := range g.slots {
		if last == 0 || g.entries[last-1].earlier == 0 {
			continue
		}
		var key, value []byte
		g.values = g.values[:0]
		for number := last; number != 0; number = g.entries[number-1].earlier {
			key, value = g.read(number)
			g.values = append(g.values, value)
		}
		if err := visit(key, g.values); err != nil {
			return err
		}
	}
	return nil
}
