package answersheet

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net/mail"
	"net/textproto"
	"regexp"
	"strings"

	htmlcharset "golang.org/x/net/html/charset"
)

// preamble is a byte-order mark, or the line that starts a message in a mailbox file.
var preamble = regexp.MustCompile(`^\x{feff}?\s*(From [^\n]*\n)?`)

func parseMessage(content []byte) (*mail.Message, error) {
	return mail.ReadMessage(bytes.NewReader(content[len(preamble.Find(content)):]))
}

func isMessage(content []byte) bool {
	m, err := parseMessage(content)
	return err == nil && m.Header.Get("Content-Type")+m.Header.Get("From") != ""
}

func (r *reader) message(f file) {
	files, refused := r.files, len(r.Refused)
	r.attachments(f)
	if r.files == files && len(r.Refused) == refused {
		r.refuse(f, NoAttachment, "")
	}
}

func (r *reader) attachments(f file) {
	m, err := parseMessage(f.content)
	if err == nil {
		err = r.part(f, textproto.MIMEHeader(m.Header), m.Body)
	}
	switch {
	case errors.Is(err, errTooManyParts):
		r.refuseAsTooLarge(f)
	case err != nil:
		r.refuse(f, Damaged, "")
	}
}

var errTooManyParts = errors.New("the message has too many parts")

// part reads a part of the message f, and all the parts in it.
func (r *reader) part(f file, header textproto.MIMEHeader, body io.Reader) error {
	r.parts++
	if r.parts > mostParts || f.depth > deepestNesting {
		return errTooManyParts
	}
	// A part whose type cannot be parsed is judged by its content.
	kind, parameters, _ := mime.ParseMediaType(cmp.Or(header.Get("Content-Type"), "text/plain"))
	if strings.HasPrefix(kind, "multipart/") {
		f.depth++
		return r.multipart(f, multipart.NewReader(body, parameters["boundary"]))
	}
	disposition, dispositionParameters, _ := mime.ParseMediaType(header.Get("Content-Disposition"))
	name := decodeName(cmp.Or(dispositionParameters["filename"], parameters["name"]))
	isLetter := kind == "text/plain" && name == "" && disposition != "attachment"
	if isLetter || kind == "text/html" || strings.HasPrefix(kind, "image/") || isNoSheet(name) {
		return nil
	}
	content, err := decodeBody(header.Get("Content-Transfer-Encoding"), body)
	if err != nil {
		return err
	}
	attachment := f.inner(cmp.Or(name, kind), content)
	if kind == "message/rfc822" {
		// A forwarded message need not have a sheet, if the one around it has.
		r.attachments(attachment)
	} else {
		r.file(attachment)
	}
	return nil
}

func (r *reader) multipart(f file, parts *multipart.Reader) error {
	for {
		part, err := parts.NextRawPart()
		// A message that is cut short gives a wrapped EOF.
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		if err := r.part(f, part.Header, part); err != nil {
			return err
		}
	}
}

func decodeBody(encoding string, body io.Reader) ([]byte, error) {
	switch strings.ToLower(strings.TrimSpace(encoding)) {
	case "base64":
		text, err := io.ReadAll(body)
		if err != nil {
			return nil, err
		}
		// Some gateways pad the lines with blanks.
		return base64.StdEncoding.AppendDecode(nil, bytes.Join(bytes.Fields(text), nil))
	case "quoted-printable":
		return io.ReadAll(quotedprintable.NewReader(body))
	}
	return io.ReadAll(body)
}

// decodeName undoes the encoding that is meant for subjects, which most mail programs use for file names too.
func decodeName(name string) string {
	decoder := mime.WordDecoder{CharsetReader: htmlcharset.NewReaderLabel}
	if decoded, err := decoder.DecodeHeader(name); err == nil {
		name = decoded
	}
	return strings.ToValidUTF8(name, "?")
}
