// Package file lists the records of dumps, in any form that package marc reads, packed or not, and in ZIP
// and tar archives.
package file

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/text/causes"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	pageSize = 2000
	// pageBytes ends a page early where records are very large.
	pageBytes = 16 << 20
	// namedUnseen is how many records are named in the log for text that no rule can see.
	namedUnseen = 10
)

// Files is a [harvest.Lister] that always lists everything. Its watermark is the
// newest field 005 in the dump. It is not safe for concurrent use.
type Files struct {
	pattern string
	options marc.ReadOptions

	paths []string
	// written is when the newest file was last written.
	written time.Time
	at      checkpoint
	// nextPart and closeFile belong to the open file. name, content and reader belong to its current part.
	nextPart  func() (input.Part, error, bool)
	closeFile func()
	name      string
	content   *countingReader
	reader    *marc.Reader

	// notes wait for the next page. unseen counts the records with text that no rule can see.
	notes  []string
	unseen int
}

// checkpoint is the place in the dump that a harvest has reached.
type checkpoint struct {
	// Stamp covers the names, sizes and times of all the files.
	Stamp uint64 `json:"Stamp"`
	File  int    `json:"File"`
	// Part counts the finished parts of an archive, and Position the records of the current part.
	Part     int `json:"Part,omitempty"`
	Position int `json:"Position"`
	Listed   int `json:"Listed"`
	// Newest is the highest field 005 so far.
	Newest        string      `json:"Newest"`
	Shortfall     string      `json:"Shortfall"`
	ShortfallKind causes.Kind `json:"ShortfallKind,omitempty"`
}

// New returns the list of the records in a file, in the files that a glob matches, or under a folder.
func New(pattern string, options marc.ReadOptions) *Files {
	return &Files{pattern: pattern, options: options}
}

// List returns the next records. A file that breaks off is a shortfall, and the others are still read.
func (f *Files) List(ctx context.Context, request harvest.ListRequest) (page harvest.ListPage, err error) {
	if f.paths == nil {
		page.Restarted, err = f.resume(request.Checkpoint)
		if err != nil {
			return page, causes.NoFile.Mark(err)
		}
	}
	page.Entries = make([]harvest.Entry, 0, pageSize)
	for size := 0; f.at.File < len(f.paths) && len(page.Entries) < pageSize && size < pageBytes; {
		entry, bytes, err := f.next(ctx)
		switch {
		case err == nil:
			page.Entries, size = append(page.Entries, entry), size+bytes
			f.at.Listed++
		case ctx.Err() != nil:
			return page, ctx.Err()
		default:
			f.endPart(err)
		}
	}
	page.Done = f.at.File == len(f.paths)
	if page.Done {
		_, stamp, _, err := statFiles(f.pattern)
		changed := err != nil || stamp != f.at.Stamp
		if changed && f.at.Shortfall == "" {
			f.at.ShortfallKind = causes.FilesChanged
			f.at.Shortfall = "the files changed while they were being read; harvest again when the export has finished"
		}
		if f.at.Listed == 0 && f.at.Shortfall != "" {
			return page, f.at.ShortfallKind.Mark(errors.New(f.at.Shortfall))
		}
		page.Shortfall, page.ShortfallKind = f.at.Shortfall, string(f.at.ShortfallKind)
		page.Watermark = identity.Modified(marc.NewRecord("", marc.ControlField("005", f.at.Newest)))
	}
	if page.Done && f.unseen > namedUnseen {
		f.notes = append(f.notes, fmt.Sprintf("%d more records have text that no rule can see; `marcaudit check --verbose` names them all", f.unseen-namedUnseen))
	}
	page.Notes, f.notes = f.notes, nil
	encoded, err := json.Marshal(f.at)
	page.Checkpoint = string(encoded)
	return page, err
}

// resume goes on from the checkpoint unless the files have changed since.
func (f *Files) resume(stored string) (restarted bool, err error) {
	var stamp uint64
	f.paths, stamp, f.written, err = statFiles(f.pattern)
	if err != nil {
		return false, err
	}
	if json.Unmarshal([]byte(stored), &f.at) == nil && f.at.Stamp == stamp {
		return false, nil
	}
	f.at = checkpoint{Stamp: stamp}
	return stored != "", nil
}

// statFiles returns the files of a dump, a hash of their names, sizes and times, and the latest of the times.
func statFiles(pattern string) (paths []string, stamp uint64, written time.Time, err error) {
	paths, err = input.Files(pattern)
	if err != nil {
		return nil, 0, written, err
	}
	hash := xxh3.New()
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, 0, written, err
		}
		fmt.Fprintln(hash, path, info.Size(), info.ModTime().UnixNano())
		if info.ModTime().After(written) {
			written = info.ModTime()
		}
	}
	return paths, hash.Sum64(), written, nil
}

// next returns an entry and roughly its size. An error, io.EOF too, ends the current part.
func (f *Files) next(ctx context.Context) (entry harvest.Entry, size int, err error) {
	if f.reader == nil {
		if err := f.open(ctx); err != nil {
			return entry, 0, err
		}
	}
	path := f.name
	before := f.content.count
	entry.Record, err = f.reader.Read()
	if _, unreadable := errors.AsType[*marc.RecordError](err); err != nil && !unreadable {
		return entry, 0, fmt.Errorf("%s: %w", path, err)
	}
	info := f.reader.Info()
	entry.Identifier, entry.Deleted, entry.Unreadable = info.Identifier, info.Deleted, err
	entry.StartsFile = f.at.Position == 0
	if f.name != f.paths[f.at.File] {
		entry.Member = f.name
	}
	f.at.Position = info.Position
	if err != nil || identity.IsEmpty(entry.Record) {
		entry.Place = fmt.Sprintf("record %d of %s", info.Position, filepath.Base(path))
	}
	f.noteModified(entry.Record)
	f.noteUnseen(info)
	return entry, f.content.count - before, nil
}

// noteModified keeps the newest field 005. It ignores a date that is later than the dump itself, which can
// only be a mistake.
func (f *Files) noteModified(record marc.Record) {
	if stamp := record.Field("005").Value(); stamp > f.at.Newest {
		const anyZone = 14 * time.Hour
		if modified := identity.Modified(record); !modified.IsZero() && modified.Before(f.written.Add(anyZone)) {
			f.at.Newest = stamp
		}
	}
}

func (f *Files) noteUnseen(info marc.Info) {
	if len(info.Unseen) == 0 {
		return
	}
	f.unseen++
	if f.unseen <= namedUnseen {
		f.notes = append(f.notes, fmt.Sprintf("%s: record %d has text that no rule can see: %s", f.name, info.Position, strings.Join(info.Unseen, "; ")))
	}
}
