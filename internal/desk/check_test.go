package desk_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
)

func TestCheckOffersTheCorrectedRecords(t *testing.T) {
	c := openDesk(jobtest.NewMailSite(t, ""))
	record := book("b1", "AAA", "Příběhy", "020 ## $aISBN 9780306406157")
	var archive bytes.Buffer
	packer := zip.NewWriter(&archive)
	member, err := packer.Create("export/one.txt")
	c.Must(err)
	_, err = io.WriteString(member, record)
	c.Must(errors.Join(err, packer.Close()))
	for _, result := range []reply{
		c.upload("/check", url.Values{"text": {strings.ReplaceAll(record, "\n", "\r\n")}, "encoding": {"cp1251"}}, "", nil),
		c.upload("/check", nil, "export.zip", archive.Bytes()),
	} {
		result.says("Příběhy", "Records checked1", "Change to")
		saved := c.upload("/check/save", result.form("/check/save"), "", nil)
		c.Contains(saved.header.Get("Content-Disposition"), "attachment", "corrected.xml")
		c.Contains(saved.body, "Příběhy", `>9780306406157<`)
		c.upload("/check", nil, "corrected.xml", []byte(saved.body)).says("No findings")
	}
	c.upload("/check", url.Values{"text": {record}, "settings": {"cz"}}, "", nil).says("978-0-306-40615-7")
	c.upload("/check", nil, "letter.txt", []byte("Dear colleagues")).says("holds no MARC records", "letter.txt")
	c.upload("/check", nil, "", nil).says("Paste a record or choose a file first")
	c.get("/findings").says("not been audited yet")
}

func TestUploadsHaveLimits(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x.")
	c := openDesk(s)
	for _, path := range []string{"/check", "/answers/import"} {
		r := c.request(http.MethodPost, path, bytes.NewReader(make([]byte, 33<<20)))
		r.Header = http.Header{"Expect": {"100-continue"}, "Content-Type": {"multipart/form-data; boundary=x"}}
		c.do(r).says("over the limit of 32 MB")
	}
	if testing.Short() {
		t.Skip("-short leaves out unpacking 128 MB")
	}
	var megabyte bytes.Buffer
	packer := gzip.NewWriter(&megabyte)
	_, err := io.WriteString(packer, strings.Repeat(book("b", "AAA", "Long", "500 ## $a"+strings.Repeat("n", 8<<10))+"\n", 128))
	s.Must(errors.Join(err, packer.Close()))
	c.upload("/check", nil, "large.gz", bytes.Repeat(megabyte.Bytes(), 130)).says("over 128 MB when unpacked")
}
