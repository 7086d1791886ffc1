package export_test

import (
	"bytes"
	"errors"
	"io"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/export"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/marc"
)

func TestExportNamesARecordThatISO2709CannotHold(t *testing.T) {
	c := jobtest.NewCatalogue(t)
	c.Book("huge", "AAA", slices.Repeat([]string{"500 ## $a" + strings.Repeat("x", 5000)}, 21)...)
	c.Audit()
	c.With(func(jobs *wiring.Jobs) {
		var out, log bytes.Buffer
		jobs.Export.Log = slog.New(slog.NewTextHandler(&log, nil))
		err := jobs.Export.Run(t.Context(), &out, export.Options{Format: marc.ISO2709})
		if !job.IsUnfinished(err) || !strings.Contains(log.String(), "record=huge") {
			t.Errorf("got %v, and the log %s", err, &log)
		}
		written := 0
		for r := marc.NewReader(&out, marc.ReadOptions{}); ; written++ {
			_, err := r.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			c.Must(err)
		}
		if written != len(c.Records)-1 {
			t.Errorf("%d of the %d other records were written", written, len(c.Records)-1)
		}
	})
}
