package job

import "time"

// MinuteLayout is the form in which times are shown to the QA team.
const MinuteLayout = "2006-01-02 15:04"

// Clock tells the time. Tests and the demo set their own.
type Clock struct {
	Now func() time.Time
	// Zone is the configured time zone, in which dates are shown.
	Zone *time.Location
}

// Local returns a time in the configured zone.
func (c Clock) Local(t time.Time) time.Time { return t.In(c.Zone) }

// LocalNow returns the present time in the configured zone.
func (c Clock) LocalNow() time.Time { return c.Local(c.Now()) }
