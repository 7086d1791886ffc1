package desk_test

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
)

func TestPagesSayWhatToDoFirst(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	c := openDesk(s)
	for _, path := range []string{"/", "/findings", "/findings/k3f9x2qa7m", "/answers", "/libraries", "/mail", "/preview?library=AAA"} {
		c.get(path).says("Run “marcaudit run”")
	}
	s.Audited("x.")
	withoutMail, _, _ := strings.Cut(s.TOML, "[mail]")
	s.WriteConfiguration(withoutMail)
	c.get("/").says("add a [mail] table")
	if page := c.get("/mail").says("add a [mail] table"); strings.Contains(page.text(), "Approve and send") {
		t.Error("the mailing can be approved")
	}
	c.get("/preview?library=AAA").says("Catalogue quality")
}

func TestPagesFollowTheConfiguration(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("x.", "x.")
	c := openDesk(s)
	s.WriteConfiguration("langauge = 'cs'")
	c.get("/").says("has a fault", "langauge")
	s.Must(os.WriteFile(filepath.Join(s.Dir, "list.csv"), []byte("code;name;phone\nAAA;Aspen;1\nBB8;Beech;2\n"), 0o600))
	s.WriteConfiguration("language = 'cs'\ninstitutions_file = 'list.csv'\nsource = [{name = 'union', protocol = 'file', url = 'catalogue.xml'}]")
	c.get("/libraries").says("Aspen", "phone → nepoužito", "podobné sigly v záznamech: BBB")
	c.get("/libraries?lang=uk").says("Бібліотека")
	c.get("/").says("Джерела")
}

func TestAnswersAreImportedAndDecided(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("xxx")
	c := openDesk(s)
	ids := c.get("/findings").findings()
	sheet := fmt.Appendf(nil, "Finding ID,Answer,Comment\n%s,Right,As printed\n%s,Cannot mend,\n%s,Perhaps,\n", ids[0], ids[1], ids[2])
	page := c.upload("/answers/import", c.get("/answers").form("/answers/import"), "back.csv", sheet)
	page.says("2 new", "back.csv, row 4: “Perhaps”", "To decide: 2", "As printed", "245 00 $aBook")
	if text := c.get("/findings/" + ids[0]).says("Accept").text(); strings.Contains(text, "Waive this finding") {
		t.Errorf("a finding can be waived past its answer: %s", text)
	}
	c.get(page.url + "&lang=cs").says("řádek 4")
	page = c.get("/answers?lang=en").submit("/answers/reject").says("Give a reason")
	page = page.submit("/answers/reject", "reason", "The digit is wrong").says("rejected: 1", "To decide: 1", "The digit is wrong")
	page.submit("/answers/accept").says("accepted: 1", "To decide: 0")
	c.get("/findings").says("Found: 2")
	c.get("/findings/" + ids[0]).says("The digit is wrong").submit("/answers/accept").says("Take the waiver back")
}

func TestCatalogueTextStaysText(t *testing.T) {
	const markup = `"'></textarea></style><blink onload=x>`
	s := jobtest.NewMailSite(t, "")
	s.Reconfigure(`"Alder Library"`, strconv.Quote(markup))
	record := book("id"+markup, "AAA", "=Title"+markup, wrongISBN, "500 ## $a"+markup)
	auditRecords(s, record, book("b2", markup, "Other", wrongISBN))
	c := openDesk(s)
	id := c.get("/findings?library=AAA").findings()[0]
	sheet := fmt.Appendf(nil, "Finding ID;Answer;Comment\n%s;Right;Says %s\n", id, markup[1:])
	for _, page := range []reply{
		c.upload("/answers/import", nil, "name<blink>.csv", sheet), c.get("/"), c.get("/libraries"), c.get("/mail"), c.get("/preview?library=AAA"),
		c.get("/findings?q=" + url.QueryEscape("Title"+markup)), c.get("/findings/"+id).submit("/answers/reject", "reason", markup).submit("/waive", "reason", markup),
		c.upload("/check", url.Values{"text": {record}}, "", nil),
	} {
		page.says("<blink onload=x>")
		for _, frame := range page.elements("iframe") {
			page.body += attribute(frame, "srcdoc")
		}
		if strings.Contains(page.body, "<blink") {
			t.Errorf("%s has the text as markup", page.url)
		}
	}
	s.Contains(c.get("/findings.csv?waived=1").body, `'=Title`)
}
