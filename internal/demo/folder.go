package demo

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/marcaudit/marcaudit/internal/config"
)

// What the demo writes in its folder.
const (
	catalogueFile = "sample-catalogue.xml"
	czechFile     = "sample-czech.xml"
	databaseFile  = "sample.db"
	reportFolder  = "reports"
	mailFolder    = "mail"
	// markerFile says that those names are the demo's. It holds the checksum of the configuration that it wrote.
	markerFile = ".marcaudit-demo"
	lockFile   = ".marcaudit-demo.lock"
)

// claim makes the folder ready for a fresh run, with this configuration in it. It refuses
// a folder in which it would have to replace somebody's work.
func claim(dir string, configuration []byte) (release func(), err error) {
	if err := checkOwnership(dir); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, cannotWrite(err)
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	if locked, err := lock.TryLock(); err != nil {
		return nil, cannotWrite(err)
	} else if !locked {
		return nil, fmt.Errorf("another demo is running in %s; wait for it, or name another folder with --dir", dir)
	}
	release = func() { _ = lock.Unlock() }
	if err := reset(dir, configuration); err != nil {
		release()
		return nil, cannotWrite(err)
	}
	return release, nil
}

func cannotWrite(err error) error {
	return fmt.Errorf("the demo cannot write its files: %w; name a folder that you can write to with --dir", err)
}

func checkOwnership(dir string) error {
	marker, err := os.ReadFile(filepath.Join(dir, markerFile))
	if err != nil {
		for _, name := range []string{config.DefaultFile, catalogueFile, czechFile, databaseFile, reportFolder, mailFolder} {
			path := filepath.Join(dir, name)
			if _, err := os.Lstat(path); err == nil {
				return fmt.Errorf("%s is not the demo's, so the demo will not replace it; name another folder with --dir", path)
			}
		}
		return nil
	}
	// Someone who has changed the configuration may have harvested a real catalogue into the database.
	path := filepath.Join(dir, config.DefaultFile)
	if text, err := os.ReadFile(path); err == nil && !bytes.Equal(checksum(text), marker) {
		return fmt.Errorf("%s has been changed since the demo wrote it, so the demo will not replace it and its database; "+
			"name another folder with --dir, or delete that file to start afresh", path)
	}
	return nil
}

func checksum(text []byte) []byte { return fmt.Appendf(nil, "%x\n", sha256.Sum256(text)) }

// reset removes the last run's database. The report and the messages replace their own files.
func reset(dir string, configuration []byte) error {
	for _, name := range []string{config.DefaultFile, databaseFile, databaseFile + "-wal", databaseFile + "-shm"} {
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := os.WriteFile(filepath.Join(dir, markerFile), checksum(configuration), 0o644); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, config.DefaultFile), configuration, 0o644)
}
