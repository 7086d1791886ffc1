// Package answersheet reads the answers in the sheets that libraries send back. It knows no database.
package answersheet

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/answer"
	"github.com/marcaudit/marcaudit/internal/spreadsheet"
)

// The limits are in bytes. MaxUnpackedSize is for all the workbooks and archives in one file together.
const (
	MaxFileSize     = 32 << 20
	MaxUnpackedSize = 128 << 20
	// deepestNesting counts messages, their parts and archives within each other.
	deepestNesting = 20
	mostParts      = 1000
)

// Row is a row with an answer that could be read.
type Row struct {
	Place   Place
	Finding string
	Answer  answer.Kind
	Comment string
	// These are empty where their columns have been removed.
	Source, Library, Record, Rule string
	// FileName and Digest are those of the CSV or XLSX file itself, whatever it came in.
	FileName, Digest string
}

// Returned is all that one file holds.
type Returned struct {
	Rows []Row
	// Refused are files and sheets that were not read to their end, and PassedOver are single rows.
	Refused, PassedOver []Problem
	// Notes say what had to be assumed.
	Notes []Problem
}

// Read takes XLSX, CSV, a ZIP archive of them, or a saved e-mail. It tells them apart by their content.
// The only error is one of r; whatever is wrong with the file is in the result.
func Read(name string, r io.Reader) (Returned, error) {
	content, err := io.ReadAll(io.LimitReader(r, MaxFileSize+1))
	if err != nil {
		return Returned{}, err
	}
	rd, whole := &reader{room: MaxUnpackedSize}, file{path: name, name: name, content: content}
	if len(content) > MaxFileSize {
		rd.refuseAsTooLarge(whole)
	} else {
		rd.file(whole)
	}
	if len(rd.Rows)+len(rd.Refused)+len(rd.PassedOver) == 0 {
		rd.Notes = append(rd.Notes, Problem{Place: Place{File: name}, Cause: NoAnswers})
	}
	return rd.Returned, nil
}

type reader struct {
	Returned
	// room is how many more bytes may be unpacked.
	room int64
	// parts counts the members of archives and the parts of messages, and files those that were worth reading.
	parts, files int
}

// file is the imported file, or one inside it.
type file struct {
	path, name string
	content    []byte
	depth      int
}

func (f file) inner(name string, content []byte) file {
	return file{path: f.path + " › " + name, name: name, content: content, depth: f.depth + 1}
}

func (f file) startsWith(magic string) bool { return bytes.HasPrefix(f.content, []byte(magic)) }

func (f file) extension() string { return strings.ToLower(path.Ext(f.name)) }

func (r *reader) refuse(f file, cause Cause, value string) {
	r.Refused = append(r.Refused, Problem{Place: Place{File: f.path}, Cause: cause, Value: value})
}

func (r *reader) refuseAsTooLarge(f file) {
	r.refuse(f, TooLarge, fmt.Sprintf("%d MiB / %d MiB", MaxFileSize>>20, MaxUnpackedSize>>20))
}

const (
	zipMagic = "PK\x03\x04"
	// compoundMagic starts an XLS workbook, an XLSX with a password, and an Outlook message.
	compoundMagic = "\xd0\xcf\x11\xe0"
	winmailMagic  = "\x78\x9f\x3e\x22"
	// outlookStream starts the names of an Outlook message's streams, in UTF-16.
	outlookStream = "_\x00_\x00s\x00u\x00b\x00s\x00t\x00g\x00"
)

func (r *reader) file(f file) {
	r.files++
	isCompound := f.startsWith(compoundMagic)
	switch {
	case f.depth > deepestNesting:
		r.refuseAsTooLarge(f)
	case f.startsWith(zipMagic):
		r.zip(f)
	case f.startsWith(winmailMagic), isCompound && (f.extension() == ".msg" || bytes.Contains(f.content, []byte(outlookStream))):
		r.refuse(f, OutlookMessage, "")
	case isCompound:
		r.refuse(f, OtherFormat, "XLS")
	case f.startsWith("%PDF"):
		r.refuse(f, OtherFormat, "PDF")
	case f.startsWith("<"), f.startsWith("\ufeff<"):
		r.refuse(f, OtherFormat, "HTML/XML")
	case isMessage(f.content):
		r.message(f)
	default:
		r.csv(f)
	}
}

func (r *reader) csv(f file) {
	sheet, err := spreadsheet.ReadCSV(f.content, likeness)
	broken, hasBrokenQuotes := errors.AsType[spreadsheet.QuoteError](err)
	switch {
	case hasBrokenQuotes:
		r.Refused = append(r.Refused, Problem{Place: Place{File: f.path, Row: broken.Row}, Cause: BrokenQuotes})
	case errors.Is(err, spreadsheet.ErrTooManyCells):
		r.refuseAsTooLarge(f)
		return
	case errors.Is(err, spreadsheet.ErrEmpty), errors.Is(err, spreadsheet.ErrNotText):
		r.refuse(f, NoList, "")
		return
	case err != nil:
		r.refuse(f, UnclearEncoding, "")
		return
	}
	if sheet.CodePage != "" {
		r.Notes = append(r.Notes, Problem{Place: Place{File: f.path}, Cause: CodePage, Value: sheet.CodePage})
	}
	r.sheets(f, []spreadsheet.Sheet{sheet})
}

func (r *reader) zip(f file) {
	archive, err := zip.NewReader(bytes.NewReader(f.content), int64(len(f.content)))
	if err != nil {
		r.refuse(f, Damaged, "")
		return
	}
	// The zip package fails on a member that is longer than it says.
	for _, member := range archive.File {
		r.room -= int64(min(member.UncompressedSize64, MaxUnpackedSize+1))
	}
	has := func(prefix string) bool {
		return slices.ContainsFunc(archive.File, func(member *zip.File) bool { return strings.HasPrefix(member.Name, prefix) })
	}
	switch {
	case r.room < 0:
		r.refuseAsTooLarge(f)
	case has("xl/workbook.bin"):
		r.refuse(f, OtherFormat, "XLSB")
	case has("xl/"):
		r.workbook(f)
	case has("mimetype"):
		r.refuse(f, OtherFormat, "OpenDocument (ODS)")
	case has("Index/"), has("Index.zip"):
		r.refuse(f, OtherFormat, "Numbers")
	case has("word/"):
		r.refuse(f, OtherFormat, "Word")
	default:
		r.members(f, archive)
	}
}

func (r *reader) workbook(f file) {
	sheets, err := spreadsheet.ReadXLSX(f.content, MaxUnpackedSize)
	switch {
	case errors.Is(err, spreadsheet.ErrTooManyCells):
		r.refuseAsTooLarge(f)
	case err != nil:
		r.refuse(f, Damaged, "")
	default:
		r.sheets(f, sheets)
	}
}

func (r *reader) members(f file, archive *zip.Reader) {
	r.parts += len(archive.File)
	if r.parts > mostParts {
		r.refuseAsTooLarge(f)
		return
	}
	before := r.files
	for _, member := range archive.File {
		name := path.Base(strings.ToValidUTF8(member.Name, "?"))
		if member.FileInfo().IsDir() || strings.HasPrefix(name, ".") || isNoSheet(name) {
			continue
		}
		content, err := unpack(member)
		if err != nil {
			r.refuse(f, Damaged, "")
			return
		}
		r.file(f.inner(name, content))
	}
	if r.files == before {
		r.refuse(f, NoList, "")
	}
}

func unpack(member *zip.File) ([]byte, error) {
	packed, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer packed.Close()
	return io.ReadAll(packed)
}

// isNoSheet knows what comes along with a reply: our own page, a logo, a visiting card, a signature.
func isNoSheet(name string) bool {
	return slices.Contains([]string{".html", ".htm", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".vcf", ".p7s", ".asc"}, strings.ToLower(path.Ext(name)))
}

func (r *reader) sheets(f file, sheets []spreadsheet.Sheet) {
	digest, hasList := fmt.Sprintf("%x", sha256.Sum256(f.content)), false
	for _, sheet := range sheets {
		for _, t := range tables(sheet.Rows) {
			l := list{Returned: &r.Returned, table: t, origin: Row{Place: Place{File: f.path, Sheet: sheet.Name}, FileName: f.name, Digest: digest}}
			isList := l.read()
			hasList = hasList || isList
		}
	}
	if !hasList {
		r.refuse(f, NoList, "")
	}
}
