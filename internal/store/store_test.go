package store

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

func openAt(t *testing.T, path string) *Store {
	t.Helper()
	s, err := Open(t.Context(), path, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func runSQL(t *testing.T, path, script string) {
	t.Helper()
	db, err := connect(path, "")
	if err == nil {
		_, err = db.Exec(script)
	}
	if err := errors.Join(err, db.Close()); err != nil {
		t.Fatal(err)
	}
}

func TestNewDatabaseUsesWALAtAnyPath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new folder", "katalóg #1?%20.db")
	s := openAt(t, path)
	mode, err := all(t.Context(), s.reader, column[string], `SELECT journal_mode || page_size FROM pragma_journal_mode, pragma_page_size`)
	if err != nil || mode[0] != "wal16384" {
		t.Errorf("got %v, %v", mode, err)
	}
	if _, err := os.Stat(path); err != nil {
		t.Error(err)
	}
}

func TestALargeWALShrinksAtTheNextWrite(t *testing.T) {
	s := openAt(t, filepath.Join(t.TempDir(), "m.db"))
	sizeAfter := func(script string) int64 {
		_, err := s.writer.ExecContext(t.Context(), script)
		info, statErr := os.Stat(s.path + "-wal")
		if err := errors.Join(err, statErr); err != nil {
			t.Fatal(err)
		}
		return info.Size()
	}
	large := sizeAfter(`CREATE TABLE filler AS SELECT zeroblob(36000000)`)
	if later := sizeAfter(`INSERT INTO audits VALUES (1, 0, '')`); large <= maxIdleWAL || later > maxIdleWAL {
		t.Errorf("the log had %d bytes, and then %d", large, later)
	}
}

func TestManyCanCreateOneDatabaseAtOnce(t *testing.T) {
	for range 10 {
		path := filepath.Join(t.TempDir(), "m.db")
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				s, err := Open(t.Context(), path, Options{})
				if err == nil {
					err = s.Close()
				}
				if err != nil {
					t.Error(err)
				}
			})
		}
		group.Wait()
	}
}

func TestOtherFilesAreRefusedAndLeftAlone(t *testing.T) {
	for want, prepare := range map[string]func(path string){
		"newer than this marcaudit knows": func(path string) {
			if err := openAt(t, path).Close(); err != nil {
				t.Fatal(err)
			}
			runSQL(t, path, `PRAGMA user_version = 999`)
		},
		"belongs to another program": func(path string) { runSQL(t, path, `CREATE TABLE loans (id)`) },
		"this file is no database": func(path string) {
			if err := os.WriteFile(path, []byte(strings.Repeat("code,name\n", 50)), 0o600); err != nil {
				t.Fatal(err)
			}
		},
	} {
		path := filepath.Join(t.TempDir(), "m.db")
		prepare(path)
		before, _ := os.ReadFile(path)
		if _, err := Open(t.Context(), path, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if after, _ := os.ReadFile(path); string(after) != string(before) {
			t.Errorf("%s: the file was changed", want)
		}
	}
}

func TestBackupLeavesOutAWriteUnderWay(t *testing.T) {
	dir := t.TempDir()
	s, copyPath := openAt(t, filepath.Join(dir, "m.db")), filepath.Join(dir, "copy.db")
	runSQL(t, s.path, `INSERT INTO audits VALUES (1, 0, '')`)
	err := s.write(t.Context(), func(tx *sql.Tx) error {
		if _, err := tx.Exec(`INSERT INTO audits VALUES (2, 0, '')`); err != nil {
			return err
		}
		return s.Backup(t.Context(), copyPath)
	})
	if err != nil {
		t.Fatal(err)
	}
	got, err := all(t.Context(), openAt(t, copyPath).reader, column[string], `SELECT id || journal_mode FROM audits, pragma_journal_mode`)
	if err != nil || len(got) != 1 || got[0] != "1wal" {
		t.Errorf("the copy has %v, %v", got, err)
	}
	if err := s.Backup(t.Context(), copyPath); err == nil || !strings.Contains(err.Error(), "exists already") {
		t.Errorf("a second backup to the same file gave %v", err)
	}
}
