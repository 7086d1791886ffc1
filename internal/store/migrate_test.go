package store

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/marcaudit/marcaudit/internal/input"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func firstFormat(t *testing.T) (path string) {
	t.Helper()
	packed, err := input.Open(filepath.Join("testdata", "format-1.db.xz"))
	check(t, err)
	defer packed.Close()
	database, err := io.ReadAll(packed)
	check(t, err)
	path = filepath.Join(t.TempDir(), "m.db")
	check(t, os.WriteFile(path, database, 0o600))
	return path
}

// contents digests a database's format, soundness, schema and rows, without upgrading it.
func contents(t *testing.T, path string) string {
	t.Helper()
	db, err := connect(path, "mode=rw")
	check(t, err)
	defer db.Close()
	digest := sha256.New()
	tables, err := all(t.Context(), db, column[string], `SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY name`)
	check(t, err)
	for _, table := range tables {
		rows, err := all(t.Context(), db, column[string], fmt.Sprintf(`SELECT %s FROM %s ORDER BY 1`, quotedColumns(t, db, table), table))
		check(t, err)
		fmt.Fprintln(digest, table, rows)
	}
	state, err := all(t.Context(), db, column[string], `SELECT user_version || ' ' || integrity_check FROM pragma_user_version, pragma_integrity_check`)
	check(t, err)
	return fmt.Sprintf("format %s %x", state[0], digest.Sum(nil))
}

func quotedColumns(t *testing.T, db *sql.DB, table string) string {
	t.Helper()
	columns, err := all(t.Context(), db, column[string], `SELECT 'quote("' || name || '")' FROM pragma_table_info(?)`, table)
	check(t, err)
	return strings.Join(columns, " || ',' || ")
}

func TestManyUpgradeAtOnceAndOneCopyIsMade(t *testing.T) {
	path := firstFormat(t)
	before := contents(t, path)
	for _, leftOver := range []string{".format-1", ".format-1.unfinished.123.part"} {
		check(t, os.WriteFile(path+leftOver, []byte("of an earlier try"), 0o600))
	}
	var log strings.Builder
	options := Options{Log: slog.New(slog.NewTextHandler(&log, nil))}
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			s, err := Open(t.Context(), path, options)
			if err == nil {
				err = s.Close()
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if strings.Count(log.String(), "m.db.format-1") != 1 || strings.Contains(log.String(), "WARN") {
		t.Errorf("the log is:\n%s", &log)
	}
	if copied := contents(t, path+".format-1"); copied != before {
		t.Errorf("the copy is %s, and the database was %s", copied, before)
	}
	if copies, _ := fs.Glob(os.DirFS(filepath.Dir(path)), "*format*"); !slices.Equal(copies, []string{"m.db.format-1"}) {
		t.Errorf("the folder has %v", copies)
	}
}

// The process that is killed runs the real steps, and then one that overflows the cache into the log and never ends.
const endlessStep = `PRAGMA cache_size = 10; DELETE FROM outbox_bodies; CREATE TABLE filler AS SELECT zeroblob(4000000);
	WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) INSERT INTO filler SELECT i FROM n WHERE i < 0`

func upgradeEndlessly(t *testing.T, path string) {
	steps, err := migrationSteps()
	check(t, err)
	files := fstest.MapFS{"migrations/999.sql": {Data: []byte(endlessStep)}}
	for _, step := range steps {
		script, err := fs.ReadFile(migrations, step)
		check(t, err)
		files[step] = &fstest.MapFile{Data: script}
	}
	migrations = files
	openAt(t, path)
}

func TestAKilledUpgradeLeavesTheFirstFormatWhole(t *testing.T) {
	const variable = "MARCAUDIT_TEST_UPGRADE"
	if path := os.Getenv(variable); path != "" {
		upgradeEndlessly(t, path)
		return
	}
	path := firstFormat(t)
	before := contents(t, path)
	upgrade := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=2m")
	upgrade.Env = append(os.Environ(), variable+"="+path)
	check(t, upgrade.Start())
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 3e6 {
			break
		}
		if time.Now().After(deadline) {
			t.Fatal("the upgrade wrote nothing")
		}
	}
	check(t, upgrade.Process.Kill())
	if upgrade.Wait() == nil {
		t.Fatal("the upgrade ended before it was killed")
	}
	if after := contents(t, path); after != before || !strings.HasPrefix(after, "format 1 ok") {
		t.Errorf("the database was %s, and is %s", before, after)
	}
	check(t, openAt(t, path).Close())
	if upgraded := contents(t, path); !strings.HasPrefix(upgraded, "format 2 ok") {
		t.Errorf("the next try gave %s", upgraded)
	}
}
