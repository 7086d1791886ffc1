package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
)

// This file tells the files that accompany a dump from its records. Any file that is not plainly of the
// first kind is read, and is an error if it is not MARC, since it might be a damaged part of the dump.

var (
	readMeName = regexp.MustCompile(`^(read[ _-]?me|licen[cs]e|copying|change(s|log)|manifest|(md5|sha\d+|check)sums?|[cč]ti[ _-]?m[eě]|прочитай)(\PL|$)`)
	// recordLine matches a line that starts as one does in any text form of records.
	recordLine = regexp.MustCompile(`(?m)^\W*\d{3}|^\s*[=<{[]|\x1e`)

	readMeExtensions   = []string{"", ".txt", ".text", ".rst", ".1st"}
	documentExtensions = []string{".md", ".pdf", ".doc", ".docx", ".odt", ".rtf", ".htm", ".html", ".png", ".jpg"}
	checksumExtensions = []string{".md5", ".sha1", ".sha256", ".sha512", ".sig"}
)

// whyNoRecords returns "" unless the name of a file in an archive shows that it holds no records.
func whyNoRecords(name string) string {
	base := strings.ToLower(path.Base(name))
	extension := path.Ext(base)
	isSystemFile := func(step string) bool { return step != "." && step != ".." && isHidden(step) }
	switch {
	case slices.ContainsFunc(strings.Split(name, "/"), isSystemFile):
		return "it is a hidden file"
	case readMeName.MatchString(base) && slices.Contains(readMeExtensions, extension):
		return "it is a read-me or the like"
	case slices.Contains(documentExtensions, extension):
		return "it is a document"
	case slices.Contains(checksumExtensions, extension):
		return "it is a checksum or a signature"
	}
	return ""
}

// isShortProse reports whether a .txt file fits the buffer and has nothing that looks like a record.
func isShortProse(name string, content *bufio.Reader) bool {
	if !strings.EqualFold(path.Ext(name), ".txt") {
		return false
	}
	text, err := content.Peek(content.Size())
	// Without its zeros, UTF-16 shows its digits and signs.
	text = bytes.TrimLeft(bytes.ReplaceAll(text, []byte{0}, nil), "\ufeff\xff\xfe")
	return errors.Is(err, io.EOF) && len(text) > 0 && !recordLine.Match(text)
}

func memberName(archive, name string) string {
	name = strings.TrimPrefix(name, "./")
	if name == "" {
		name = "(no name)"
	}
	if archive == "" {
		return name
	}
	return archive + "/" + name
}
