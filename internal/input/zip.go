package input

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// maxHeldZIP limits a ZIP archive that is not a file of its own. ZIP lists its members at its end, so one that
// comes through a pipe has to be held in memory, still packed.
const maxHeldZIP = 256 << 20

const notAFile = "it is a link or a device"

func isZIP(start []byte) bool {
	return bytes.HasPrefix(start, []byte("PK\x03\x04")) || bytes.HasPrefix(start, []byte("PK\x05\x06"))
}

// zip gives the members in order of name, as a folder does.
func (w *walk) zip(name string, file, content io.Reader) error {
	packed, err := randomAccess(file, content)
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(packed, packed.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return damaged("ZIP", fmt.Errorf("its list of files cannot be read: %w", io.ErrUnexpectedEOF))
	}
	if slices.ContainsFunc(archive.File, marksOfficeDocument) {
		return causes.NotMARC.Errorf("not MARC: it is an office document, such as a spreadsheet; export the records as MARC")
	}
	slices.SortStableFunc(archive.File, func(a, b *zip.File) int { return cmp.Compare(a.Name, b.Name) })
	for _, member := range archive.File {
		// Windows PowerShell writes backslashes.
		path := strings.ReplaceAll(member.Name, `\`, "/")
		switch {
		case w.stopped:
			return nil
		case strings.HasSuffix(path, "/") && member.UncompressedSize64 == 0:
		case member.Mode()&fs.ModeSymlink != 0:
			w.give(Part{Member: memberName(name, path), PassedOver: notAFile}, nil)
		default:
			w.member(name, path, func() (io.Reader, error) { return openMember(member) })
		}
	}
	return nil
}

func marksOfficeDocument(member *zip.File) bool {
	return member.Name == "[Content_Types].xml" || member.Name == "META-INF/manifest.xml"
}

// randomAccess returns the file itself if it is a ZIP archive on disk, and otherwise its content in memory.
func randomAccess(file, content io.Reader) (*io.SectionReader, error) {
	if onDisk, ok := file.(*os.File); ok {
		start := make([]byte, 4)
		_, readErr := onDisk.ReadAt(start, 0)
		info, err := onDisk.Stat()
		if err == nil && readErr == nil && info.Mode().IsRegular() && isZIP(start) {
			return io.NewSectionReader(onDisk, 0, info.Size()), nil
		}
	}
	held, err := io.ReadAll(io.LimitReader(content, maxHeldZIP+1))
	if len(held) > maxHeldZIP {
		err = causes.Archive.Errorf("a ZIP archive in a pipe or inside another archive may have at most %d MiB; save it as a file, and name that", maxHeldZIP>>20)
	}
	return io.NewSectionReader(bytes.NewReader(held), 0, int64(len(held))), err
}

// openMember returns a reader that needs no closing, since it holds nothing but memory.
func openMember(member *zip.File) (io.Reader, error) {
	const encrypted = 1
	if member.Flags&encrypted != 0 {
		return nil, causes.Archive.Errorf("it has a password; unpack the archive first")
	}
	content, err := member.Open()
	switch {
	case errors.Is(err, zip.ErrAlgorithm):
		return nil, causes.Archive.Errorf("it is packed by ZIP's method %d, and only Deflate is read; unpack the archive first", member.Method)
	case errors.Is(err, io.EOF):
		return nil, damaged("ZIP", io.ErrUnexpectedEOF)
	case err != nil:
		return nil, damaged("ZIP", err)
	}
	return unpacked{content, "ZIP"}, nil
}
