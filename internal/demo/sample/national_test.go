package sample

import (
	"testing"
	"time"
)

func TestNationalHasItsSizeAndATenthWithFindings(t *testing.T) {
	const size = 10_001
	summary, found := audited(t, National(size, today), "marc21", today)
	faulty := map[string]bool{}
	for fault := range found {
		faulty[fault.Record] = true
	}
	if summary.Total.Records != size || len(summary.Institutions) < 900 || len(faulty) < size*8/100 || len(faulty) > size*12/100 {
		t.Errorf("%d records of %d institutions, %d with findings", summary.Total.Records, len(summary.Institutions), len(faulty))
	}
}

func BenchmarkNational(b *testing.B) {
	size := 0
	for record := range National(b.N, time.Now()) {
		size += record.Size()
	}
	b.SetBytes(int64(size / b.N))
}
