package mailing_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
)

// harvestISSNs harvests a serial for each "CODE ISSN". An ISSN without its hyphen has a safe fix.
func harvestISSNs(s *jobtest.MailSite, serials ...string) {
	var text strings.Builder
	for i, serial := range serials {
		code, issn, _ := strings.Cut(serial, " ")
		fmt.Fprintf(&text, "=LDR  00000nas a2200000 i 4500\n=001  r%d\n=022  \\\\$a%s\n=040  \\\\$a%s\n=245  00$aSerial %[1]d\n\n", i, issn, code)
	}
	s.Must(os.WriteFile(filepath.Join(s.Dir, "catalogue.xml"), []byte(text.String()), 0o600))
	s.Must(s.Jobs.Harvest.Run(s.T.Context(), harvesting.Options{Full: true}))
}

func TestMailAttachesALibrarysOwnCorrectedRecordsWithTheirAge(t *testing.T) {
	s := jobtest.NewMailSite(t, "corrected_records = 'iso2709'")
	serials := []string{"AAA 03178471", "AAA 00280836", "AAA 00368075", "AAA 0140-6736", "BBB 0027-8424", "CCC 00319007"}
	harvestISSNs(s, serials...)
	s.Must(s.Jobs.Audit.Run(t.Context()))
	s.Must(s.Jobs.Findings.List(t.Context(), findings.Filter{Record: "r1"}, func(e listing.Entry) error {
		return s.Jobs.Waivers.Waive(t.Context(), waivers.Request{IDs: []string{e.Finding.ID}, Reason: "agreed"})
	}))
	s.Pass(3 * jobtest.Day)
	serials[2] = "AAA 00029297"
	harvestISSNs(s, serials...)
	s.SendMail(mailing.Options{})

	full := s.SMTP.MessagesFor(jobtest.AddressA)[0]
	const name = "AAA-2026-05-01-corrected.mrc"
	data := full.Files[name+".zip"]
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	s.Must(err)
	records, err := fs.ReadFile(archive, name)
	s.Must(err)
	if bytes.Count(records, []byte{0x1d}) != 1 || !bytes.Contains(records, []byte("0317-8471")) {
		t.Errorf("want the one record that is AAA's, faulty, not waived and not edited since, and got %q", records)
	}
	for _, form := range []string{full.HTML, strings.Join(strings.Fields(full.Text), " ")} {
		s.Contains(form, name, "1 record", "harvested on 1 May 2026", "3 days old", "005")
	}
	if names := attachedNames(s.SMTP.MessagesFor(jobtest.AddressB)[0]); strings.Contains(names, "corrected") {
		t.Errorf("a library with nothing to correct gets %s", names)
	}

	out := t.TempDir()
	s.SendMail(mailing.Options{DryRun: true, Out: out})
	preview, err := os.Stat(filepath.Join(out, "AAA.eml"))
	s.Must(err)
	s.Config.Mail.MaxBytes = int(preview.Size()) - 300
	s.SendMail(mailing.Options{Institution: "AAA", To: "me@national.example"})
	smaller := s.SMTP.MessagesFor("me@national.example")[0]
	if names := attachedNames(smaller); names != "AAA-2026-05-01.html AAA-2026-05-01.xlsx" {
		t.Errorf("with less room, the message has %s", names)
	}
	s.Contains(smaller.HTML, "corrected records is too big")
}
