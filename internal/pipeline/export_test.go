package pipeline

import (
	"bytes"
	"errors"
	"io"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

func TestExportNamesARecordThatISO2709CannotHold(t *testing.T) {
	c := newDumpedCatalogue(t)
	c.book("huge", "AAA", slices.Repeat([]string{"500 ## $a" + strings.Repeat("x", 5000)}, 21)...)
	c.audit()
	c.with(func(p *Pipeline) {
		var out, log bytes.Buffer
		p.log = slog.New(slog.NewTextHandler(&log, nil))
		err := p.Export(t.Context(), &out, ExportOptions{Format: marc.ISO2709})
		if !IsUnfinished(err) || !strings.Contains(log.String(), "record=huge") {
			t.Errorf("got %v, and the log %s", err, &log)
		}
		written := 0
		for r := marc.NewReader(&out, marc.ReadOptions{}); ; written++ {
			_, err := r.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			c.must(err)
		}
		if written != len(c.records)-1 {
			t.Errorf("%d of the %d other records were written", written, len(c.records)-1)
		}
	})
}

func TestHoldingsAreKeptAndDisplaceNoTitle(t *testing.T) {
	c := newDumpedCatalogue(t)
	c.records["holdings"] = marc.NewRecord("00000ny  a2200000   4500", marc.ControlField("001", "sound1"),
		marc.DataField("852", ' ', ' ', marc.Subfield{Code: 'a', Value: "AAA"}))
	c.audit()
	c.with(func(p *Pipeline) {
		status, err := p.Status(t.Context())
		c.must(err)
		if source := status.Sources[0]; source.Records != len(c.records) || source.Duplicates != 0 || status.Audit.NotChecked != 1 {
			t.Errorf("got %+v and %+v", source, status.Audit)
		}
	})
}
