package desk_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job/jobtest"
)

func frenchSerial(id, years, title string, fields ...string) string {
	return fmt.Sprintf("LDR 00000nas  2200000   450 \n001 %s\n100 ## $a20200101%su  y0frey0103    ba\n200 1# $a%s\n%s\n801 #0 $aFR$bAAA\n",
		id, years, title, strings.Join(fields, "\n"))
}

func TestUNIMARCIsFoundAndShownInItsOwnTerms(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	auditRecords(s,
		frenchSerial("u1", "b19501960", "<<L'>>Écho du port", "010 ## $a978-2-07-099001-6 (br.)", "440 #1 $0u2$tRevue du port"),
		frenchSerial("u2", "a19619999", "Revue du port", "011 ## $a2999-0017", "410 #0 $12001#$aCahiers$1011##$aISSN 0317-8471"))
	c := openDesk(s)
	for query, record := range map[string]string{"echo+du+port": "u1", "l%27echo": "u1", "2070990013": "u1", "2999-0017": "u2"} {
		c.get("/findings?q=" + query).says("Record " + record)
	}
	page := func(rule string) reply { return c.get("/findings/" + c.get("/findings?rule=" + rule).findings()[0]) }
	page("isbn-qualifier").says("Text after an ISBN", "010 $a holds the number alone")
	s.Contains(page("issn-label").body, `<li class="faulty"><code>410 #0 `)
	page("link-not-reciprocal").says("430 #1 $0u1", "The serial’s history", "1950–1960")
}

func TestCheckReadsISO5426(t *testing.T) {
	c := openDesk(jobtest.NewMailSite(t, ""))
	record := frenchSerial("u1", "a19619999", "Revue g\xc2en\xc2erale des \xc2etudes", "011 ## $aISSN 2999-0017")
	for _, encoding := range []string{"", "iso-5426"} {
		result := c.upload("/check", url.Values{"encoding": {encoding}}, "export.txt", []byte(record))
		result.says("Revue générale des études", "ISO-5426")
		c.Contains(c.upload("/check/save", result.form("/check/save"), "", nil).body, "y0frey50      ba", ">2999-0017<")
	}
}

func TestCheckSaysThatTheWholeRecordRulesPassOverUNIMARC(t *testing.T) {
	s := jobtest.NewMailSite(t, "")
	s.Reconfigure("source = [", "whole_record = true\nsource = [")
	record := frenchSerial("u1", "a19619999", "Revue")
	openDesk(s).upload("/check", nil, "export.txt", []byte(record)).says("UNIMARC records, for which the rules on the whole record are off: 1")
}
