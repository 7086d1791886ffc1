package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"time"

	"github.com/marcaudit/marcaudit/internal/schedule"
)

// Jobs returns the state of each job of the service, by name.
func (s *Store) Jobs(ctx context.Context) (map[string]schedule.State, error) {
	type job struct {
		name string
		schedule.State
	}
	jobs, err := all(ctx, s.reader, func(rows *sql.Rows) (j job, err error) {
		err = rows.Scan(&j.name, &j.Schedule, (*millis)(&j.Due), (*millis)(&j.Retry), (*millis)(&j.Started),
			(*millis)(&j.Ended), (*millis)(&j.Succeeded), &j.Failure, &j.Failures)
		return j, err
	}, `SELECT name, schedule, due, retry, started, ended, succeeded, failure, failures FROM jobs`)
	states := map[string]schedule.State{}
	for _, j := range jobs {
		states[j.name] = j.State
	}
	return states, s.explain(err)
}

// SaveJob replaces the state of a job.
func (s *Store) SaveJob(ctx context.Context, name string, j schedule.State) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, `REPLACE INTO jobs (name, schedule, due, retry, started, ended, succeeded, failure, failures)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			name, j.Schedule, millis(j.Due), millis(j.Retry), millis(j.Started), millis(j.Ended), millis(j.Succeeded), j.Failure, j.Failures)
		return err
	})
}

// millis is a time kept as Unix milliseconds, with 0 for the zero time.
type millis time.Time

func (m millis) Value() (driver.Value, error) {
	if time.Time(m).IsZero() {
		return int64(0), nil
	}
	return time.Time(m).UnixMilli(), nil
}

func (m *millis) Scan(value any) error {
	n, ok := value.(int64)
	if !ok {
		return fmt.Errorf("a stored time is %T and not a number", value)
	}
	*m = (millis{})
	if n != 0 {
		*m = millis(time.UnixMilli(n))
	}
	return nil
}
