package desk_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
)

func TestTheRestOfTheRecordAtTheDesk(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Reconfigure("source = [", "whole_record = true\nsource = [")
	untitled := strings.Replace(book("b1", "AAA", "Mills", "500 ## $aA note."), "245 00 $aMills\n", "", 1)
	miscoded := strings.NewReplacer("00000nam", "00000xam", "xxu", "zzz").Replace(book("b2", "AAA", "Weirs", wrongISBN))
	auditRecords(s, untitled, miscoded)
	c := openDesk(s)
	s.Contains(c.get("/findings").body, `</optgroup><optgroup label="Rest of the record"><option value="title-missing"`)
	for rule, line := range map[string]string{
		"title-missing": `AAA</code></li><li class="faulty"><code><mark>245</mark> (missing)</code></li><li><code>500`,
		"fixed-code":    `<li class="faulty"><code>LDR 00000<mark>x</mark>am`,
		"code-country":  `<li class="faulty"><code>008 200101s2020    <mark>zzz</mark>`,
	} {
		page := c.get("/findings/" + c.get("/findings?rule=" + rule).findings()[0])
		s.Contains(page.body, line)
		page.submit("/waive", "reason", "Agreed")
		c.get("/findings?rule=" + rule).says("No finding matches")
	}
	c.upload("/check", url.Values{"text": {untitled}}, "", nil).says("The record has no title")
}
