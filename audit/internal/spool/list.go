package spool

const chunkBits = 12

// List is a slice that grows by chunks, so that it never holds two copies of itself.
type List[T any] struct {
	chunks []*[1 << chunkBits]T
	length uint32
}

// Append adds an element and returns its position.
func (l *List[T]) Append(value T) uint32 {
	if int(l.length>>chunkBits) == len(l.chunks) {
		l.chunks = append(l.chunks, new([1 << chunkBits]T))
	}
	*l.At(l.length) = value
	l.length++
	return l.length - 1
}

// At returns the element at a position.
func (l *List[T]) At(position uint32) *T {
	return &l.chunks[position>>chunkBits][position&(1<<chunkBits-1)]
}

// Len returns the number of elements.
func (l *List[T]) Len() uint32 { return l.length }
