package schedule_test

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/marcaudit/marcaudit/internal/schedule"
)

func parse(t *testing.T, line, zoneName string) schedule.Times {
	t.Helper()
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	times, err := schedule.Parse(line, zone)
	if err != nil {
		t.Fatal(err)
	}
	return times
}

func TestNext(t *testing.T) {
	for _, c := range []struct{ name, line, zone, after, want string }{
		{"the hour that spring skips", "0 2 * * *", "Europe/Prague", "2026-03-28T12:00:00Z", "03-29 03:00 +02, 03-30 02:00 +02"},
		{"two times in that hour", "15,45 2 * * *", "Europe/Prague", "2026-03-28T12:00:00Z", "03-29 03:00 +02, 03-30 02:15 +02"},
		{"the hour that autumn repeats", "30 2 * * *", "Europe/Prague", "2026-10-24T12:00:00Z", "10-25 02:30 +02, 10-26 02:30 +01"},
		{"asked in the repeat", "30 2 * * *", "Europe/Prague", "2026-10-25T01:10:00Z", "10-26 02:30 +01"},
		{"Kyiv changes at three", "0 3 * * *", "Europe/Kyiv", "2026-03-28T12:00:00Z", "03-29 04:00 +03, 03-30 03:00 +03"},
		{"a skipped midnight", "@daily", "America/Santiago", "2026-09-05T12:00:00Z", "09-06 01:00 -03, 09-07 00:00 -03"},
		{"hourly goes by real hours", "0 * * * *", "Europe/Prague", "2026-10-24T23:30:00Z", "10-25 02:00 +02, 10-25 02:00 +01, 10-25 03:00 +01"},
		{"monthly", "0 6 1 * *", "Europe/Prague", "2026-03-01T05:00:00Z", "04-01 06:00 +02, 05-01 06:00 +02"},
		{"Sunday as 7", " 0  6 * *\t7 ", "UTC", "2026-05-01T00:00:00Z", "05-03 06:00 +00, 05-10 06:00 +00"},
		{"a range up to 7", "0 6 * * 6-7", "UTC", "2026-05-01T00:00:00Z", "05-02 06:00 +00, 05-03 06:00 +00, 05-09 06:00 +00"},
		{"a range up to Sunday", "0 6 * * SAT-SUN", "UTC", "2026-05-01T00:00:00Z", "05-02 06:00 +00, 05-03 06:00 +00, 05-09 06:00 +00"},
		{"with seconds", "0 30 6 * * MON", "UTC", "2026-05-01T00:00:00Z", "05-04 06:30 +00"},
		{"an interval", "@every 90m", "UTC", "2026-05-01T00:00:00Z", "05-01 01:30 +00, 05-01 03:00 +00"},
	} {
		times := parse(t, c.line, c.zone)
		at, _ := time.Parse(time.RFC3339, c.after)
		var got []string
		for range strings.Count(c.want, ",") + 1 {
			at = times.Next(at)
			got = append(got, at.Format("01-02 15:04 -07"))
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s: got %v, want %s", c.name, got, c.want)
		}
	}
}

func TestDailyRunsOnceEveryDay(t *testing.T) {
	for _, zone := range []string{"Europe/Prague", "Europe/Kyiv", "America/New_York", "America/Santiago", "Australia/Lord_Howe"} {
		for _, line := range []string{"0 0 * * *", "30 1 * * *", "0 2 * * *", "15 2 * * *", "30 3 * * *"} {
			times := parse(t, line, zone)
			// The second is a leap year beyond the zones' tables, where their rules take over.
			for _, year := range []int{2026, 2040} {
				at := times.Next(time.Date(year, 1, 5, 0, 0, 0, 0, time.UTC))
				for range 370 {
					next := times.Next(at)
					if want := time.Date(at.Year(), at.Month(), at.Day()+1, 0, 0, 0, 0, time.UTC); next.Format(time.DateOnly) != want.Format(time.DateOnly) {
						t.Fatalf("%q in %s: after %s comes %s", line, zone, at, next)
					}
					at = next
				}
			}
		}
	}
}

func TestBadLinesAreRefused(t *testing.T) {
	for line, want := range map[string]string{
		"nightly": "five fields", "0 2 * *": "it has 4", "0 25 * * *": "above maximum (23)", "0 x * * *": "a number is needed in place of x",
		"0 6 30 2 *": "never comes", "TZ=UTC": "timezone", "@every 0s": "a second or more", "@every 1d": `"12h"`, "@sometimes": "@sometimes",
	} {
		if _, err := schedule.Parse(line, time.UTC); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", line, err, want)
		}
	}
	if off := parse(t, "Off", "UTC"); !off.IsOff() || !off.Next(time.Now()).IsZero() {
		t.Error("off has times")
	}
}
