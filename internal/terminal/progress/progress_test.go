package progress

import (
	"bytes"
	"log/slog"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// harvestSlowly does 100 of 1,000 records every 6 seconds, three times, and returns what was shown.
func harvestSlowly(t *testing.T, terminal bool) string {
	var out bytes.Buffer
	synctest.Test(t, func(*testing.T) {
		display := New(&out, terminal)
		task := display.Start(slog.New(NewLogHandler(display, slog.LevelInfo)), "harvesting union")
		for done := 0; done <= 300; done += 100 {
			task.Set(done, 1000)
			time.Sleep(6 * time.Second)
		}
		task.Finish()
	})
	return out.String()
}

func TestTerminalGetsABarWithRateAndTimeLeft(t *testing.T) {
	if out := harvestSlowly(t, true); !regexp.MustCompile(`harvesting union +30% .*300/1000, 1\d records/s\) \[18s:\d+s\]`).MatchString(out) {
		t.Errorf("got %q", out)
	}
}

func TestElsewhereThereArePlainLines(t *testing.T) {
	if out := harvestSlowly(t, false); !regexp.MustCompile(`^[\d :-]+harvesting union  done=200 per_second=16 of=1000 left=48s\n$`).MatchString(out) {
		t.Errorf("got %q", out)
	}
}

func TestCatalogueTextCannotForgeALogLine(t *testing.T) {
	var out bytes.Buffer
	slog.New(NewLogHandler(&out, slog.LevelInfo)).With("source", "a\nb").Warn("bad\n\x1b[2J")
	if !strings.HasSuffix(out.String(), " warning: bad \ufffd[2J  source=\"a\\nb\"\n") {
		t.Errorf("got %q", &out)
	}
}
