// Package ballast makes the garbage collector run less often while the heap is small.
package ballast

import "sync"

var block = sync.OnceValue(func() []byte { return make([]byte, 64<<20) })

// Keep allocates, once, an unused block that the collector counts as live.
// That saves about a tenth of the time of a check, an audit or a report, but nothing in a harvest.
func Keep() { block() }
