package config

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
)

// Duration is a length of time such as "500ms", "2h" or "20d".
type Duration struct{ time.Duration }

// UnmarshalText reads Go's durations, and whole days.
func (d *Duration) UnmarshalText(text []byte) (err error) {
	s := strings.ReplaceAll(string(text), " ", "")
	if days, err := strconv.ParseUint(strings.TrimSuffix(s, "d"), 10, 16); err == nil && strings.HasSuffix(s, "d") {
		d.Duration = time.Duration(days) * 24 * time.Hour
		return nil
	}
	d.Duration, err = time.ParseDuration(s)
	if err == nil && d.Duration < 0 {
		return errors.New("a length of time cannot be negative")
	}
	return err
}

// Description says what such a key takes.
func (*Duration) Description() string {
	return `a length of time with its unit, such as "500ms", "30s", "2h" or "20d"`
}

// Date is a day, written 2026-05-01 with or without quotes.
type Date = toml.LocalDate

// midnight returns the start of a day, and the zero time for none.
func midnight(day Date) time.Time {
	if day == (Date{}) {
		return time.Time{}
	}
	return day.AsTime(time.UTC)
}
