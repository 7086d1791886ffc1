package input

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"io"
)

const (
	tarMagic     = "ustar"
	tarMagicEnd  = 257 + len(tarMagic)
	tarBlockSize = 512
)

// isTar asks for a zero in the header too, since a record may have "mustard" at the place of the magic.
func isTar(start []byte) bool {
	return len(start) >= tarMagicEnd && bytes.HasPrefix(start[257:], []byte(tarMagic)) && start[256] == 0
}

// tar reads to the very end, where gzip has its checksum, and where another archive may have been appended.
func (w *walk) tar(name string, content *bufio.Reader) error {
	for {
		whole, err := w.tarMembers(name, content)
		if err != nil {
			return damaged("tar", err)
		}
		if !whole {
			return nil
		}
		err = skipZeros(content)
		if err != nil {
			return ignoreEOF(err)
		}
	}
}

// tarMembers reports whether it reached the archive's end mark. A failure inside a member has been told with
// that member, and is not returned again.
func (w *walk) tarMembers(name string, content io.Reader) (whole bool, err error) {
	counted := &watchedReader{r: content}
	archive := tar.NewReader(counted)
	for !w.stopped {
		before := counted.count
		header, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF) && counted.count-before < tarBlockSize:
			// The library accepts an archive that is cut between two members.
			return false, io.ErrUnexpectedEOF
		case err != nil && !errors.Is(err, tar.ErrInsecurePath):
			return true, ignoreEOF(err)
		}
		member := &watchedReader{r: archive}
		found := w.found
		w.tarMember(name, header, member)
		wasTold := member.failed() && w.found > found
		if wasTold || w.stopped {
			break
		}
		if _, err := io.Copy(io.Discard, member); err != nil {
			return false, err
		}
	}
	return false, nil
}

func (w *walk) tarMember(archive string, header *tar.Header, content io.Reader) {
	switch header.Typeflag {
	case tar.TypeDir, tar.TypeXGlobalHeader:
	case tar.TypeReg, tar.TypeGNUSparse, tar.TypeCont:
		w.member(archive, header.Name, func() (io.Reader, error) { return content, nil })
	default:
		w.give(Part{Member: memberName(archive, header.Name), PassedOver: notAFile}, nil)
	}
}

func skipZeros(content *bufio.Reader) error {
	for {
		b, err := content.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 {
			return content.UnreadByte()
		}
	}
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
