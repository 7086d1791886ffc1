package config

import (
	"cmp"
	"net"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // Windows has no zone files.

	"github.com/marcaudit/marcaudit/internal/schedule"
)

// Schedule says when the service harvests and reports.
type Schedule struct {
	// Harvest is for the sources that have no schedule of their own.
	Harvest  string `toml:"harvest"`
	Report   string `toml:"report"`
	Timezone string `toml:"timezone"`
	// MaxWait bounds how long a report waits for a harvest.
	MaxWait Duration `toml:"max_wait"`
	// RetryDelay is the first pause before a failed job or a queued message is tried again.
	RetryDelay Duration `toml:"retry_delay"`

	zone     *time.Location
	report   schedule.Times
	harvests map[string]schedule.Times
}

// Location returns the time zone of schedules and of the dates in reports.
func (s *Schedule) Location() *time.Location { return cmp.Or(s.zone, time.Local) }

// ReportTimes returns when the service audits, reports and mails.
func (s *Schedule) ReportTimes() schedule.Times { return s.report }

// HarvestTimes returns when the service harvests a source.
func (s *Schedule) HarvestTimes(source string) schedule.Times { return s.harvests[source] }

func (s *Schedule) check(t table, c *Config) {
	if name := strings.TrimSpace(s.Timezone); name != "" {
		var err error
		s.zone, err = time.LoadLocation(name)
		if err != nil {
			t.failf("timezone", `timezone cannot be %q; name a region and its city, such as "Europe/Prague" or "Europe/Kyiv", or "UTC"`, name)
		}
	}
	t.defaultDuration("max_wait", &s.MaxWait, 6*time.Hour)
	t.defaultDuration("retry_delay", &s.RetryDelay, 10*time.Minute)
	if s.RetryDelay.Duration < time.Second {
		t.failf("retry_delay", "retry_delay must be a second or more")
	}
	s.report = s.times(t, "report", cmp.Or(s.Report, "0 6 1 * *"))
	usual := s.times(t, "harvest", cmp.Or(s.Harvest, "0 2 * * *"))
	s.harvests = map[string]schedule.Times{}
	for i, source := range c.Sources {
		s.harvests[source.Name] = usual
		if source.Schedule != "" {
			s.harvests[source.Name] = s.times(t.top().item("source", i), "schedule", source.Schedule)
		}
	}
}

func (s *Schedule) times(t table, key, line string) schedule.Times {
	times, err := schedule.Parse(line, s.Location())
	if err != nil {
		t.failf(key, `%s cannot be %q: %v; write a cron line of minute, hour, day, month and weekday, such as "0 2 * * *" for 02:00 every night, or "off"`,
			key, line, err)
	}
	return times
}

// defaultDuration fills in a length of time that the file does not give. "0s" stays.
func (t table) defaultDuration(key string, value *Duration, fallback time.Duration) {
	if !t.has(key) {
		value.Duration = fallback
	}
}

// Serve holds the service's own settings.
type Serve struct {
	// Listen is the host:port of /healthz and /metrics, or "" for neither.
	Listen string `toml:"listen"`
}

func (s *Serve) check(t table) {
	given := strings.TrimSpace(s.Listen)
	s.Listen = given
	if given == "" {
		return
	}
	host, port, err := net.SplitHostPort(given)
	if err != nil {
		host, port = "", given
	}
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		t.failf("listen", `listen cannot be %q; write a port, such as "9464", or "0.0.0.0:9464" to let other machines in`, given)
	}
	s.Listen = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
}
