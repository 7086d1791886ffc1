package desk_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
)

func TestSearch(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	river := book("000123", "AAA", "Příběhy řeky Vltavy", "020 ## $a80-7229-280-3", "490 1# $aRiver studies,$x0317-8471")
	auditRecords(s, river, book("b2", "BBB", "Історія України", wrongISBN), book("b3", "AAA", "Sound river"))
	s.Must(s.Jobs.Report.Run(t.Context()))
	auditRecords(s, river, book("b2", "BBB", "Історія Києва", wrongISBN), book("b3", "AAA", "Sound river", "022 ## $a0317-8472"))
	c := openDesk(s)
	for query, want := range map[string]string{
		"": "000123 b2 b3", "q=000123": "000123", "q=123": "000123", "q=B2": "b2",
		"q=PRIBEHY+reky": "000123", "q=vlta": "000123", "q=історія+києва": "b2", "q=України": "",
		"q=8072292803": "000123", "q=ISBN+978-80-7229-280-6": "000123", "q=978+0+306+40615+8": "b2", "q=03178471": "000123 b3",
		`q="+OR+*+(`: "", "q=--": "", "q=title:sound+NEAR": "",
		"library=alder": "000123 b3", "rule=isbn-check-digit": "b2", "source=union&severity=error&library=BBB": "b2",
		"new=1": "b3", "new=1&library=BBB": "", "q=river&library=BBB": "", "severity=notice&rule=isbn-check-digit": "", "waived=1": "",
	} {
		page := c.get("/findings?" + query)
		var listed, downloaded []string
		list := c.get("/findings.csv?" + query).body
		for _, record := range []string{"000123", "b2", "b3"} {
			if strings.Contains(page.text(), "Record "+record) {
				listed = append(listed, record)
			}
			if strings.Contains(list, ",union,"+record+",") {
				downloaded = append(downloaded, record)
			}
		}
		if strings.Join(listed, " ") != want || !slices.Equal(listed, downloaded) || strings.Contains(page.text(), "cannot be made") {
			t.Errorf("%s lists %v and downloads %v, want %q: %s", query, listed, downloaded, want, page.text())
		}
	}
	id := c.get("/findings?q=b2").findings()[0]
	c.get("/findings?q=+"+strings.ToUpper(id)).says("The whole record", "245 00 $aІсторія Києва", "found")
	c.get("/findings?q="+id[1:]).says("Did you mean", id)
	c.get("/findings?library=nobody").says("cannot be made")
}

func TestPagesHoldEachFindingOnce(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited(strings.Repeat("x", 110), "xx")
	c := openDesk(s)
	var ids []string
	for address := "/findings?library=AAA"; address != ""; {
		page := c.get(address)
		ids, address = append(ids, page.findings()...), page.further()
	}
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(ids)))); len(ids) != 110 || distinct != 110 {
		t.Errorf("the pages have %d findings, %d of them different", len(ids), distinct)
	}
}

func TestWaiveAndTakeBack(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Audited("xx.", "x.")
	c := openDesk(s)
	list := c.get("/findings?library=AAA")
	id := list.findings()[0]
	list.submit("/waive", "reason", " ").says("Give a reason", "Found: 2")
	list.submit("/waive", "reason", "r", "until", "2020-01-01").says("not past", "Found: 2")
	list.submit("/waive", "reason", "As printed", "until", "2030-01-01").says("Findings waived: 2", "No finding matches")
	c.get("/findings?waived=1&library=AAA").says("Found: 2")
	c.get("/findings/"+id).says("Waived by jana", "until 1 January 2030", "As printed").submit("/unwaive").says("taken back: 1", "Waive this finding")
	c.get("/findings").says("Found: 2")

	release, err := s.Jobs.Audit.Locks.Take(job.AuditLock)
	s.Must(err)
	page := c.get("/findings/"+id).submit("/waive", "reason", "During an audit").says("During an audit", "do not show them yet")
	page = page.submit("/refresh").says("An audit is running")
	release()
	page.submit("/refresh").says("up to date")
	c.get("/findings").says("Found: 1")
}

func TestAFindingShowsItsRecordsAndItsPast(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	serial := func(id, years, title, link string) string {
		return strings.NewReplacer("nam", "nas", "s2020    ", years).Replace(book(id, "AAA", title, link))
	}
	old := serial("s1", "d19501970", "Old Gazette", "785 00 $tNew Gazette$ws2")
	auditRecords(s, old, serial("s2", "c19719999", "New Gazette", "500 ## $aNo link."), book("b", "BBB", "Book", wrongISBN))
	c := openDesk(s)
	link := c.get("/findings?rule=link-not-reciprocal").findings()[0]
	c.get("/findings/"+link).says("500 ## $aNo link.", "Related record", "785 00 $tNew Gazette", "The serial’s history", "1950–1970")

	address := "/findings/" + c.get("/findings?q=b").findings()[0]
	s.Contains(c.get(address).body, `<li class="faulty"><code>020 ## <b>$a</b>`)
	auditRecords(s, old, serial("s2", "c19719999", "New Gazette", "500 ## $aNo link."), book("b", "BBB", "Book"))
	c.get(address).says("This finding is closed", "has changed since", "found", "fixed")
}
