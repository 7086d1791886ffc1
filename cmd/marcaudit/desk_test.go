//go:build unix

package main

import (
	"bufio"
	"errors"
	"net/http"
	"net/http/cookiejar"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
)

func TestDeskPrintsItsLinkOrThatOfTheService(t *testing.T) {
	t.Parallel()
	s := &mailedSite{t: t, dir: t.TempDir()}
	mailtest.WriteCatalogue(t, filepath.Join(s.dir, "catalogue.xml"), "x.")
	s.must(os.WriteFile(filepath.Join(s.dir, "marcaudit.toml"),
		[]byte("source = [{name = 'union', protocol = 'file', url = 'catalogue.xml'}]\n[desk]\nlisten = '0'"), 0o600))
	s.run("marcaudit desk --listen 0.0.0.0:8021", exitUsage, "needs password_file")

	own := s.command("exec marcaudit desk --no-browser")
	output, err := own.StdoutPipe()
	s.must(errors.Join(err, own.Start()))
	link, err := bufio.NewReader(output).ReadString('\n')
	s.must(err)
	jar, err := cookiejar.New(nil)
	s.must(err)
	page, err := (&http.Client{Jar: jar}).Get(strings.TrimSpace(link))
	s.must(err)
	if page.StatusCode != http.StatusOK {
		t.Errorf("the link gives %s", page.Status)
	}
	s.must(errors.Join(page.Body.Close(), own.Process.Signal(syscall.SIGTERM), own.Wait()))

	service := s.command("exec marcaudit serve")
	s.must(service.Start())
	var left []byte
	mailtest.Eventually(t, "the service's link", func() bool {
		left, _ = os.ReadFile(filepath.Join(s.dir, "marcaudit.db.desk-link"))
		return len(left) > 0
	})
	s.run("marcaudit desk --no-browser", exitDone, string(left))
	s.must(errors.Join(service.Process.Signal(syscall.SIGTERM), service.Wait()))
}
