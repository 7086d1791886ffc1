package spool

// cacheGeneration is how many other entries must be read before an unused one may be dropped.
const cacheGeneration = 4096

// Cache keeps the entries that were read last in decoded form, so that a record which many
// others point at is decoded once. It belongs to one goroutine.
type Cache[T any] struct {
	spool         *Spool
	decode        func([]byte) (T, error)
	recent, older map[Place]T
}

// NewCache returns a cache of the spool's entries.
func NewCache[T any](s *Spool, decode func([]byte) (T, error)) *Cache[T] {
	return &Cache[T]{spool: s, decode: decode, recent: map[Place]T{}, older: map[Place]T{}}
}

// Read returns the decoded entry at a place.
func (c *Cache[T]) Read(at Place) (T, error) {
	value, ok := c.recent[at]
	if ok {
		return value, nil
	}
	value, ok = c.older[at]
	if !ok {
		data, err := c.spool.Read(at)
		if err != nil {
			return value, err
		}
		value, err = c.decode(data)
		if err != nil {
			return value, err
		}
	}
	if len(c.recent) == cacheGeneration {
		clear(c.older)
		c.recent, c.older = c.older, c.recent
	}
	c.recent[at] = value
	return value, nil
}
