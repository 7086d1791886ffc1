package desk

import (
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"

	"github.com/marcaudit/marcaudit/internal/view"
)

// The limits of one request, in megabytes.
const (
	largestUpload   = 32
	largestUnpacked = 128
	megabyte        = 1 << 20
)

// upload is a file that came with a form. Its name is safe to show, and is never used as a path.
type upload struct {
	name string
	data []byte
}

// readUploads keeps the files of a form in memory, and makes its other fields available to [visit.form].
func (v *visit) readUploads(megabytes int64) ([]upload, error) {
	tooLarge := refuse(http.StatusRequestEntityTooLarge, "desk.refusal.too-large", "Most", strconv.FormatInt(megabytes, 10))
	if v.r.ContentLength > megabytes*megabyte {
		v.discardBody()
		return nil, tooLarge
	}
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, megabytes*megabyte)
	uploads, err := v.readParts()
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	}
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "desk.refusal.form")
	}
	return uploads, nil
}

// discardBody lets a browser finish sending, since some show a broken connection in place of an early answer.
func (v *visit) discardBody() {
	const mostDiscarded = 512 * megabyte
	if v.r.Header.Get("Expect") == "" && v.r.ContentLength <= mostDiscarded {
		_, _ = io.Copy(io.Discard, v.r.Body) // The refusal follows in any case.
	}
}

func (v *visit) readParts() (uploads []upload, err error) {
	parts, err := v.r.MultipartReader()
	if errors.Is(err, http.ErrNotMultipart) {
		return nil, v.r.ParseForm()
	}
	v.r.PostForm = url.Values{}
	for err == nil {
		var part *multipart.Part
		var data []byte
		part, err = parts.NextPart()
		// A form that was cut short wraps EOF, and only the bare one is its proper end.
		if err == io.EOF { //nolint:errorlint // See above.
			return uploads, nil
		}
		if err != nil {
			break
		}
		data, err = io.ReadAll(part)
		if name := part.FileName(); name != "" {
			uploads = append(uploads, upload{view.Clip(name, view.LongestTitle), data})
		} else {
			v.r.PostForm.Add(part.FormName(), string(data))
		}
	}
	return nil, err
}
