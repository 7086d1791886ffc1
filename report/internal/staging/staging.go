// Package staging replaces the files that a program keeps in a folder, all of them or none,
// and leaves alone whatever else is there.
//
// The folder itself is never renamed, since it may be a mount point, a web server's root
// or the one place that the program may write to.
package staging

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

const (
	// manifest lists the files that are ours to replace and remove.
	manifest    = ".marcaudit-files"
	stagePrefix = ".marcaudit-staging-"
)

// Stage collects the new files. It is safe for concurrent use.
type Stage struct {
	dir, work string
	mutex     sync.Mutex
	names     []string
}

// Replace runs fill, and then puts the files that it wrote in the place of those of the last call.
// They appear in the order in which they were written, each by one rename.
func Replace(dir string, fill func(*Stage) error) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	removeAbandoned(dir)
	work, err := os.MkdirTemp(dir, stagePrefix)
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	s := &Stage{dir: dir, work: work}
	if err := fill(s); err != nil {
		return err
	}
	return s.commit()
}

// Remove takes our files out of a folder, and removes the folder if that leaves it empty.
func Remove(dir string) error {
	s := &Stage{dir: dir}
	names, err := s.readManifest()
	if left := s.removeObsolete(names); err != nil || len(left) > 0 {
		return cmp.Or(err, fmt.Errorf("%s cannot be removed from %s", strings.Join(left, ", "), dir))
	}
	_ = os.Remove(s.final(manifest)) // There is none if somebody has removed the folder.
	_ = os.Remove(dir)               // It stays if it holds other files.
	return nil
}

// removeAbandoned clears away what a killed run has left. What a virus scanner
// or another program still holds is in nobody's way, and is left for the next run.
func removeAbandoned(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), stagePrefix) {
			_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
		}
	}
}

// Write stages a file. Its name is relative to the folder, with slashes.
func (s *Stage) Write(name string, write func(io.Writer) error) error {
	if err := create(s.staged(name), write); err != nil {
		return err
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.names = append(s.names, name)
	return nil
}

func (s *Stage) staged(name string) string { return filepath.Join(s.work, "new", name) }
func (s *Stage) saved(name string) string  { return filepath.Join(s.work, "old", name) }
func (s *Stage) final(name string) string  { return filepath.Join(s.dir, name) }

func create(path string, write func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(file, 64<<10)
	err = write(out)
	if err == nil {
		err = out.Flush()
	}
	return errors.Join(err, file.Close())
}

func (s *Stage) commit() error {
	old, err := s.readManifest()
	if err != nil {
		return err
	}
	if err := s.checkOwnership(old); err != nil {
		return err
	}
	// Both sets are claimed first, so that the next run can clear up after a crash from here on.
	if err := s.writeManifest(slices.Concat(old, s.names)); err != nil {
		return err
	}
	for i, name := range s.names {
		if err := s.install(name); err != nil {
			err = fmt.Errorf("%s cannot be replaced; close it if it is open in another program: %w", s.final(name), err)
			return errors.Join(err, s.restore(s.names[:i]), s.putBack(name), s.writeManifest(old))
		}
	}
	return s.writeManifest(slices.Concat(s.names, s.removeObsolete(old)))
}

// folded is a set of names, as a file system that ignores case sees them.
func folded(names []string) map[string]string {
	set := make(map[string]string, len(names))
	for _, name := range names {
		set[strings.ToLower(name)] = name
	}
	return set
}

// among tells whether name is one of a folded set, or another spelling of the same file.
func (s *Stage) among(set map[string]string, name string) bool {
	other, ok := set[strings.ToLower(name)]
	if !ok || other == name {
		return ok
	}
	a, errA := os.Lstat(s.final(name))
	b, errB := os.Lstat(s.final(other))
	return errA == nil && errB == nil && os.SameFile(a, b)
}

func (s *Stage) checkOwnership(old []string) error {
	ours := folded(old)
	for _, name := range s.names {
		if _, err := os.Lstat(s.final(name)); err == nil && !s.among(ours, name) {
			return fmt.Errorf("%s is in the way, and marcaudit did not write it: move it, or choose another folder", s.final(name))
		}
	}
	return nil
}

// install keeps the old file by a hard link where it can, so that its name is never missing.
func (s *Stage) install(name string) error {
	final, saved := s.final(name), s.saved(name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(final), 0o777), os.MkdirAll(filepath.Dir(saved), 0o777)); err != nil {
		return err
	}
	if info, err := os.Lstat(final); err == nil && !info.IsDir() && os.Link(final, saved) != nil {
		if err := os.Rename(final, saved); err != nil {
			return err
		}
	}
	return os.Rename(s.staged(name), final)
}

func (s *Stage) restore(installed []string) error {
	var failed error
	for _, name := range installed {
		err := os.Rename(s.saved(name), s.final(name))
		if errors.Is(err, fs.ErrNotExist) {
			err = os.Remove(s.final(name))
		}
		failed = errors.Join(failed, err)
	}
	return failed
}

// putBack undoes an install that failed after it had moved the old file away.
func (s *Stage) putBack(name string) error {
	_, finalErr := os.Lstat(s.final(name))
	if _, savedErr := os.Lstat(s.saved(name)); finalErr != nil && savedErr == nil {
		return os.Rename(s.saved(name), s.final(name))
	}
	return nil
}

// removeObsolete returns the files that it could not remove, for the next run to try again.
func (s *Stage) removeObsolete(old []string) (left []string) {
	current := folded(s.names)
	for _, name := range old {
		if s.among(current, name) {
			continue
		}
		if err := os.Remove(s.final(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			left = append(left, name)
		}
	}
	return left
}

func (s *Stage) readManifest() ([]string, error) {
	text, err := os.ReadFile(s.final(manifest))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return slices.DeleteFunc(strings.Fields(string(text)), func(name string) bool { return !filepath.IsLocal(name) }), nil
}

func (s *Stage) writeManifest(names []string) error {
	text := strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), "\n") + "\n"
	if err := os.WriteFile(filepath.Join(s.work, manifest), []byte(text), 0o666); err != nil {
		return err
	}
	return os.Rename(filepath.Join(s.work, manifest), s.final(manifest))
}
