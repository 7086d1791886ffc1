package desk

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
)

// savedFile is a result of a check. It travels in a form of the page, so that the desk need not keep it.
type savedFile struct {
	Name string
	// Packed is the content in gzip and then Base64.
	Packed string
}

var savedNames = []string{"findings.csv", "corrected.xml", "corrected.mrc"}

// largestSaved is in megabytes. MARCXML can be several times as large as the text that it was read from.
const largestSaved = 10 * largestUnpacked

func newSavedFile(name string, content []byte) savedFile {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	// Writing to memory cannot fail.
	_, _ = w.Write(content)
	_ = w.Close()
	return savedFile{name, base64.RawURLEncoding.EncodeToString(packed.Bytes())}
}

func correctedFile(path string) (savedFile, error) {
	content, err := os.ReadFile(path)
	if bytes.HasPrefix(content, []byte("<")) {
		return newSavedFile("corrected.xml", content), err
	}
	return newSavedFile("corrected.mrc", content), err
}

func saveChecked(v *visit) error {
	if _, err := v.readUploads(largestUnpacked); err != nil {
		return err
	}
	unpack := func(out io.Writer) error {
		content, err := gzip.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(v.form("packed"))))
		if err == nil {
			_, err = io.Copy(out, http.MaxBytesReader(nil, content, largestSaved*megabyte))
		}
		return err
	}
	// The first pass keeps half a file from being taken for the whole.
	if !slices.Contains(savedNames, v.form("name")) || unpack(io.Discard) != nil {
		return refuse(http.StatusBadRequest, "desk.refusal.form")
	}
	v.attach(v.form("name"))
	_ = unpack(v.w) // The browser may have left.
	return nil
}
