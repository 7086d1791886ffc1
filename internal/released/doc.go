// Package released holds only tests. They compare the tree with what the last release promised,
// which is kept in testdata. An addition never fails them.
package released
