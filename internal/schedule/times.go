// Package schedule runs jobs at the times of cron lines, and remembers them across restarts.
package schedule

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// Off is the line of a job that never runs by itself.
const Off = "off"

var parser = cron.NewParser(cron.SecondOptional | cron.Minute | cron.Hour | cron.Dom | cron.Month | cron.Dow | cron.Descriptor)

// Times are the moments of a cron line in a time zone. The zero value has none.
type Times struct {
	line string
	zone *time.Location
	cron cron.Schedule
}

// Parse reads a cron line, with or without seconds, a word such as "@daily" or "@every 6h", or [Off].
func Parse(line string, zone *time.Location) (Times, error) {
	fields := strings.Fields(strings.ToLower(line))
	line = strings.Join(fields, " ")
	switch {
	case line == Off:
		return Times{}, nil
	case strings.Contains(line, "tz="):
		return Times{}, errors.New("the time zone belongs in timezone under [schedule]")
	case strings.HasPrefix(line, "@every "):
		if every, err := time.ParseDuration(strings.Join(fields[1:], "")); err != nil || every < time.Second {
			return Times{}, errors.New(`@every takes a length of a second or more, such as "30m" or "12h"`)
		}
		fields = []string{fields[0], strings.Join(fields[1:], "")}
	case strings.HasPrefix(line, "@"):
	case len(fields) != 5 && len(fields) != 6:
		return Times{}, fmt.Errorf("five fields are needed, and it has %d", len(fields))
	default:
		fields[len(fields)-1] = sundayAsZero(fields[len(fields)-1])
	}
	parsed, err := parser.Parse(strings.Join(fields, " "))
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), ": strconv.")
		return Times{}, errors.New(strings.Replace(cause, "failed to parse int from", "a number is needed in place of", 1))
	}
	if parsed.Next(time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)).IsZero() {
		return Times{}, errors.New("that day never comes")
	}
	return Times{line, zone, parsed}, nil
}

// sundayAsZero rewrites Sunday as the week's last day, 7 or the end of "sat-sun", which the library refuses.
func sundayAsZero(weekdays string) string {
	days := strings.Split(weekdays, ",")
	for i, day := range days {
		if from, toSunday := strings.CutSuffix(day, "-sun"); toSunday && from != "sun" && from != "0" {
			day = from + "-7"
		}
		if day == "7" {
			days[i] = "0"
		} else if from, toSunday := strings.CutSuffix(day, "-7"); toSunday {
			days[i] = from + "-6,0"
		}
	}
	return strings.Join(days, ",")
}

// IsOff reports whether there are no times.
func (t Times) IsOff() bool { return t.cron == nil }

// String returns the line and its zone.
func (t Times) String() string {
	if t.IsOff() {
		return Off
	}
	return t.line + " (" + t.zone.String() + ")"
}

// Next returns the first time after the given one, or zero if there is none. A time of day that
// the clocks skip comes when they have jumped, and one that they repeat comes only the first time.
func (t Times) Next(after time.Time) time.Time {
	if t.IsOff() {
		return time.Time{}
	}
	after = after.In(t.zone)
	const everyHour = 1<<24 - 1
	if spec, ok := t.cron.(*cron.SpecSchedule); !ok || spec.Hour&everyHour == everyHour {
		return t.cron.Next(after)
	}
	for reading := t.cron.Next(clockReading(after)); !reading.IsZero(); reading = t.cron.Next(reading) {
		if moment := firstMoment(reading, t.zone); moment.After(after) {
			return moment
		}
	}
	return time.Time{}
}

// clockReading returns what a wall clock shows, as a time in UTC, where no hour is skipped or repeated.
func clockReading(moment time.Time) time.Time {
	_, offset := moment.Zone()
	return moment.UTC().Add(time.Duration(offset) * time.Second)
}

// firstMoment returns when the clocks of a zone first show the reading or a later one.
func firstMoment(reading time.Time, zone *time.Location) time.Time {
	// No zone is a day ahead of UTC, so the search starts before the moment.
	for start := reading.Add(-24 * time.Hour).In(zone); ; {
		moment := start.Add(max(reading.Sub(clockReading(start)), 0))
		_, end := start.ZoneBounds()
		// Far beyond its table, a zone can give an end that is not after the start.
		if !end.After(start) || moment.Before(end) {
			return moment
		}
		start = end
	}
}
