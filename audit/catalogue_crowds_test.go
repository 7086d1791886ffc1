package audit

import (
	"fmt"
	"strings"
	"testing"
)

// coinedTitle returns two words that no other number's title has, not even as their start.
func coinedTitle(n int) string {
	var word []byte
	for range 4 {
		word = append(word, "bdfgklmnprstvz"[n%14], "aeiou"[n/14%5])
		n /= 70
	}
	return "Z" + string(word) + " y" + string(word)
}

// crowd is a catalogue in which all records are about one number, heading or title, or in one history.
type crowd struct {
	name string
	// each writes record i of n, from 1, after its line "record". Its IDs start with the prefix.
	each func(prefix string, i, n int) string
	// findings is how many n records must get.
	findings func(n int) int
}

func (c crowd) write(prefix string, n int) string {
	var text strings.Builder
	for i := 1; i <= n; i++ {
		fmt.Fprintf(&text, "record %s%d %s\n", prefix, i, c.each(prefix, i, n))
	}
	return text.String()
}

func crowdSerial(i int) string { return "serial\n245 00 $a" + coinedTitle(i) }

func crowdLink(code, prefix string, i int) string {
	return fmt.Sprintf("\n%s $t%s$w(XX)%s%d", code, coinedTitle(i), prefix, i)
}

// spokes keeps a hub's own links under the limit of fields in a record.
const spokes = 500

// crowdHub writes hubs, each followed by the serials that it links to. They link back with a code, if there is one.
func crowdHub(answer string) func(string, int, int) string {
	return func(prefix string, i, n int) string {
		text, hub := crowdSerial(i), i-(i-1)%spokes
		if i != hub && answer != "" {
			text += crowdLink(answer, prefix, hub)
		}
		for spoke := i + 1; i == hub && spoke < hub+spokes && spoke <= n; spoke++ {
			text += crowdLink("780 05", prefix, spoke)
		}
		return text
	}
}

func everyRecord(n int) int { return n }
func allButOne(n int) int   { return n - 1 }
func noRecord(int) int      { return 0 }

var crowds = []crowd{
	{"isbn", func(_ string, i, _ int) string { return "\n020 ## $a807203717X\n245 00 $a" + coinedTitle(i) }, everyRecord},
	{"reprints", func(_ string, i, _ int) string {
		return fmt.Sprintf("\n020 ## $a9780306406157\n245 00 $aCollected works %d", i)
	}, noRecord},
	{"issn", func(_ string, i, _ int) string { return crowdSerial(i) + "\n022 ## $a0075-2363" }, everyRecord},
	{"heading", func(_ string, i, _ int) string {
		return "\n490 1# $aAnnual report\n830 #0 $aAnnual " + []string{"Report", "report"}[min(i%10, 1)]
	}, func(n int) int { return n / 10 }},
	{"title", func(string, int, int) string {
		return "serial\n245 00 $aAnnual report\n780 00 $tAnnual report\n785 00 $tAnnual report"
	}, noRecord},
	{"hub-in", func(prefix string, i, _ int) string {
		if i == 1 {
			return crowdSerial(1)
		}
		return crowdSerial(i) + crowdLink("785 04", prefix, 1)
	}, allButOne},
	{"hub-out", crowdHub(""), func(n int) int { return n - n/spokes }},
	{"hub-mismatched", crowdHub("785 05"), func(n int) int { return 2 * (n - n/spokes) }},
	{"chain", func(prefix string, i, _ int) string {
		return crowdSerial(i) + crowdLink("780 00", prefix, i-1) + crowdLink("785 00", prefix, i+1)
	}, noRecord},
	{"returns", func(prefix string, i, _ int) string {
		return crowdSerial(i) + crowdLink("780 00", prefix, i-1) + crowdLink("785 08", prefix, i+1)
	}, noRecord},
	{"loop", func(prefix string, i, n int) string { return crowdSerial(i) + crowdLink("785 00", prefix, i%n+1) }, everyRecord},
}

func (w wholeAudit) count(keep func(Finding) bool) (n int) {
	for _, findings := range w.findings {
		for _, f := range findings {
			n += oneIf(keep(f))
		}
	}
	return n
}

func TestCrowds(t *testing.T) {
	const n = 500
	for _, c := range crowds {
		w := auditWhole(t, Settings{}, true, writtenRecords(t, "", c.write("r", n)))
		if got := w.count(comparesRecords); got != c.findings(n) {
			t.Errorf("%s: got %d findings, want %d", c.name, got, c.findings(n))
		}
	}
}

// BenchmarkCrowds shows that the cost of a record does not grow with the crowd that it is in.
func BenchmarkCrowds(b *testing.B) {
	for _, c := range crowds {
		for _, n := range []int{20_000, 200_000} {
			b.Run(fmt.Sprintf("%s/%d", c.name, n), func(b *testing.B) {
				records := writtenRecords(b, "", c.write("r", n))
				var w wholeAudit
				for b.Loop() {
					w = auditWhole(b, Settings{}, true, records)
				}
				if got := w.count(comparesRecords); got != c.findings(n) {
					b.Errorf("got %d findings, want %d", got, c.findings(n))
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*n), "µs/record")
			})
		}
	}
}
