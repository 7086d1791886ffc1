package mailing_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
)

// mailSmallerThan sends AAA its report under a max_size just below that of an earlier message.
func mailSmallerThan(s *jobtest.MailSite, earlier mailtest.Message) mailtest.Message {
	s.T.Helper()
	s.Config.Mail.MaxBytes = earlier.Size - 2000
	s.SendMail(mailing.Options{Institution: "AAA", To: "me@national.example"})
	all := s.SMTP.MessagesFor("me@national.example")
	if last := all[len(all)-1]; last.Size > s.Config.Mail.MaxBytes {
		s.T.Errorf("the message has %d bytes, over the limit of %d", last.Size, s.Config.Mail.MaxBytes)
	}
	return all[len(all)-1]
}

func TestMailFallsBackAsTheLimitShrinks(t *testing.T) {
	s := jobtest.NewMailSite(t, `base_url = "https://national.example/audit/"`)
	s.Audited(strings.Repeat("x", 300), "x")
	full := mailSmallerThan(s, mailtest.Message{Size: 10e6})
	zipped := mailSmallerThan(s, full)
	if _, err := os.Stat(s.Config.Mail.LinkDir); err == nil {
		t.Error("files were published though they could be attached")
	}
	linked := mailSmallerThan(s, zipped)
	bare := mailSmallerThan(s, linked)
	s.Contains(fmt.Sprintf("%s; %s; %s; [%s]", attachedNames(full), attachedNames(zipped), attachedNames(linked), attachedNames(bare)),
		"AAA-2026-05-01.html AAA-2026-05-01.xlsx; AAA-2026-05-01.csv.zip AAA-2026-05-01.html; AAA-2026-05-01.html; []")

	data := zipped.Files["AAA-2026-05-01.csv.zip"]
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	s.Must(err)
	if list, err := fs.ReadFile(archive, "AAA-2026-05-01.csv"); err != nil || bytes.Count(list, []byte("of AAA")) != 300 {
		t.Errorf("the zipped list lacks findings: %v", err)
	}

	link := regexp.MustCompile(`https://national\.example/audit/(2026-05-01-[a-z2-7]{26})/AAA\.html`)
	first, second := link.FindStringSubmatch(linked.Text), link.FindStringSubmatch(bare.HTML)
	if first == nil || second == nil || first[1] == second[1] {
		t.Fatalf("the links are %v and %v", first, second)
	}
	files, _ := fs.Glob(os.DirFS(filepath.Join(s.Config.Mail.LinkDir, first[1])), "[^.]*")
	if index, err := os.ReadFile(filepath.Join(s.Config.Mail.LinkDir, "index.html")); err != nil || len(index) > 0 || fmt.Sprint(files) != "[AAA.csv AAA.html AAA.xlsx]" {
		t.Errorf("the folder holds %v, or can be listed: %v", files, err)
	}

	s.Config.Mail.BaseURL = ""
	s.Contains(mailSmallerThan(s, zipped).HTML, "too big to attach. Reply")
}

func TestMailRemovesOnlyItsOwnOldLinks(t *testing.T) {
	s := jobtest.NewMailSite(t, "base_url = 'https://national.example'\nkeep_links = '30d'")
	s.Audited("x")
	old, young := "2026-03-01-"+strings.Repeat("a", 26), "2026-04-20-"+strings.Repeat("b", 26)
	for name, age := range map[string]int{old: 61, young: 11, "theirs": 61} {
		path, made := filepath.Join(s.Config.Mail.LinkDir, name), s.Now().AddDate(0, 0, -age)
		s.Must(os.MkdirAll(path, 0o755))
		s.Must(os.Chtimes(path, made, made))
	}
	s.SendMail(mailing.Options{})
	if left, _ := fs.Glob(os.DirFS(s.Config.Mail.LinkDir), "*"); fmt.Sprint(left) != "["+young+" theirs]" {
		t.Errorf("left are %v", left)
	}
}
