package check

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/marc"
)

var formatsByExtension = map[string]marc.Format{
	".xml": marc.MARCXML, ".marcxml": marc.MARCXML,
	".mrc": marc.ISO2709, ".marc": marc.ISO2709, ".iso": marc.ISO2709, ".iso2709": marc.ISO2709,
}

// unwritten are the extensions that would promise a form which is only read.
var unwritten = []string{".mrk", ".json", ".jsonl", ".seq", ".gz", ".xz", ".bz2", ".zip", ".csv", ".xlsx"}

var formatNames = map[marc.Format]string{marc.MARCXML: "MARCXML", marc.ISO2709: "ISO 2709"}

// fixFile takes the corrected records. It gets its name only when it is whole.
type fixFile struct {
	path       string
	partial    *os.File
	candidates *candidates
	// writer is nil until the format is known.
	writer *marc.Writer
	format marc.Format
}

func createFixFile(path string, inputs []string) (*fixFile, error) {
	extension := strings.ToLower(filepath.Ext(path))
	switch {
	case path == input.Stdin:
		return nil, errors.New("--fix needs the name of a file, since the findings go to standard output")
	case slices.Contains(unwritten, extension):
		return nil, fmt.Errorf("--fix cannot write a %s file; name one that ends in .mrc for ISO 2709, or in .xml for MARCXML", extension)
	}
	target, mode, err := fixTarget(path, inputs)
	if err != nil {
		return nil, err
	}
	// A hidden name keeps a leftover out of the next check of the folder.
	name := filepath.Join(filepath.Dir(target), ".marcaudit-"+rand.Text()[:12])
	partial, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, fmt.Errorf("--fix cannot write %s: %w; name a file in a folder that you can write to", path, errors.Unwrap(err))
	}
	waiting, err := newCandidates(name + "-records")
	if err != nil {
		return nil, errors.Join(fmt.Errorf("--fix cannot write %s: %w", path, errors.Unwrap(err)), partial.Close(), os.Remove(name))
	}
	f := &fixFile{path: target, partial: partial, candidates: waiting}
	if format, named := formatsByExtension[extension]; named {
		f.start(format)
	}
	return f, nil
}

// fixTarget returns the file to write and its permissions, which stay those of a file that it replaces.
func fixTarget(path string, inputs []string) (string, fs.FileMode, error) {
	existing, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path, 0o666, nil
	case err != nil:
		return "", 0, fmt.Errorf("--fix cannot write %s: %w", path, errors.Unwrap(err))
	case !existing.Mode().IsRegular():
		return "", 0, fmt.Errorf("--fix needs the name of a file, and %s is a folder or a device", path)
	case slices.ContainsFunc(inputs, func(in string) bool { return isFile(in, existing) }):
		return "", 0, fmt.Errorf("--fix would replace %s, which is being checked, with only its corrected records; name another file", path)
	}
	target, err := filepath.EvalSymlinks(path)
	return target, existing.Mode().Perm(), err
}

func isFile(path string, file fs.FileInfo) bool {
	info, err := os.Stat(path)
	if path == input.Stdin {
		info, err = os.Stdin.Stat()
	}
	return err == nil && os.SameFile(info, file)
}

func (f *fixFile) start(format marc.Format) {
	f.format, f.writer = format, marc.NewWriter(f.partial, format)
}

// commit gives the file its name.
func (f *fixFile) commit() error {
	if f.writer == nil {
		f.start(marc.MARCXML)
	}
	if err := errors.Join(f.writer.Close(), f.partial.Sync(), f.partial.Close()); err != nil {
		return err
	}
	return os.Rename(f.partial.Name(), f.path)
}

// discard removes what commit has not taken.
func (f *fixFile) discard() {
	f.candidates.discard()
	_ = f.partial.Close()
	_ = os.Remove(f.partial.Name())
}

// fix sets the record aside if a safe fix would change it.
func (r *run) fix(in audit.Input, from *marc.Reader) error {
	if r.fixes.writer == nil {
		format, writable := from.Format()
		if !writable {
			format = marc.MARCXML
		}
		r.fixes.start(format)
	}
	if _, changed := r.Auditor.Mend(in); !changed {
		return nil
	}
	if err := r.fixes.candidates.add(in); err != nil {
		return r.cannotWrite(err)
	}
	return nil
}

func (r *run) writeCorrected(auditor *audit.Auditor, in audit.Input) error {
	corrected, changed := auditor.Mend(in)
	if !changed {
		return nil
	}
	err := r.fixes.writer.Write(corrected)
	if refused, ok := errors.AsType[*marc.RecordError](err); ok {
		at := r.placeOf(in.Key)
		at.controlNumber = refused.ControlNumber
		r.outcome.Unwritten++
		r.notes.say("%s: corrected, but left out of %s: %s", at, r.Fix, refused.Cause)
		return nil
	}
	if err != nil {
		return err
	}
	r.outcome.Corrected++
	return nil
}

func (r *run) cannotWrite(err error) error {
	return fmt.Errorf("cannot write %s, which is left as it was: %w", r.Fix, err)
}

func (r *run) commitFixes(ctx context.Context) error {
	auditor, err := r.Auditor.Accepting(r.outcome.Practices)
	if err != nil {
		return err
	}
	err = r.fixes.candidates.each(func(in audit.Input) error { return cmp.Or(ctx.Err(), r.writeCorrected(auditor, in)) })
	if err != nil {
		return r.cannotWrite(err)
	}
	if err := r.fixes.commit(); err != nil {
		return r.cannotWrite(err)
	}
	if r.outcome.Corrected == 0 {
		r.notes.say("%s holds no records, since none was corrected", r.Fix)
		return nil
	}
	r.notes.say("%s holds the %s, in %s and UTF-8", r.Fix, counted(r.outcome.Corrected, "corrected record"), formatNames[r.fixes.format])
	return nil
}
