package store

import "iter"

// ofRecord is a row that belongs to a record.
type ofRecord interface{ record() int64 }

// mergeByRecord walks two streams that are sorted by record, and calls use with each record's rows from both.
func mergeByRecord[A, B ofRecord](as iter.Seq2[A, error], bs iter.Seq2[B, error], use func(recordID int64, as []A, bs []B) error) error {
	left, stopLeft := newCursor(as)
	defer stopLeft()
	right, stopRight := newCursor(bs)
	defer stopRight()
	for left.more || right.more {
		var id int64
		if left.more && (!right.more || left.head.record() < right.head.record()) {
			id = left.head.record()
		} else {
			id = right.head.record()
		}
		leftRows, rightRows := left.take(id), right.take(id)
		if left.err != nil || right.err != nil {
			break
		}
		if err := use(id, leftRows, rightRows); err != nil {
			return err
		}
	}
	if left.err != nil {
		return left.err
	}
	return right.err
}

type cursor[T ofRecord] struct {
	next func() (T, error, bool)
	head T
	more bool
	err  error
}

func newCursor[T ofRecord](rows iter.Seq2[T, error]) (*cursor[T], func()) {
	next, stop := iter.Pull2(rows)
	c := &cursor[T]{next: next}
	c.advance()
	return c, stop
}

func (c *cursor[T]) advance() {
	c.head, c.err, c.more = c.next()
	c.more = c.more && c.err == nil
}

func (c *cursor[T]) take(recordID int64) (rows []T) {
	for c.more && c.head.record() == recordID {
		rows = append(rows, c.head)
		c.advance()
	}
	return rows
}
