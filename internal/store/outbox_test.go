package store

import (
	"path/filepath"
	"testing"
)

func TestCommitsAreStillSyncedAfterAMessage(t *testing.T) {
	s := openAt(t, filepath.Join(t.TempDir(), "m.db"))
	if _, err := s.EndAttempt(t.Context(), Message{}, nil); err != nil {
		t.Fatal(err)
	}
	const full = 2
	if level, err := all(t.Context(), s.writer, column[int], `PRAGMA synchronous`); err != nil || level[0] != full {
		t.Errorf("got %v, %v", level, err)
	}
}
