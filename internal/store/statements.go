package store

import (
	"context"
	"database/sql"
)

// statements runs many small writes in a transaction. It prepares each text once, and after
// an error does nothing more, so that callers check err once for a whole record.
type statements struct {
	ctx      context.Context
	tx       *sql.Tx
	prepared map[string]*sql.Stmt
	err      error
}

func newStatements(ctx context.Context, tx *sql.Tx) *statements {
	// Given a context that can end, the driver starts a goroutine for every statement.
	return &statements{ctx: context.WithoutCancel(ctx), tx: tx, prepared: map[string]*sql.Stmt{}}
}

func (s *statements) prepare(query string) *sql.Stmt {
	if s.err == nil && s.prepared[query] == nil {
		s.prepared[query], s.err = s.tx.PrepareContext(s.ctx, query)
	}
	return s.prepared[query]
}

func (s *statements) exec(query string, args ...any) {
	if statement := s.prepare(query); s.err == nil {
		_, s.err = statement.ExecContext(s.ctx, args...)
	}
}

// insert runs an INSERT OR IGNORE, and returns the new row's ID, or 0 if it was ignored.
// RETURNING would build a temporary table at every call.
func (s *statements) insert(query string, args ...any) (id int64) {
	statement := s.prepare(query)
	if s.err != nil {
		return 0
	}
	var result sql.Result
	result, s.err = statement.ExecContext(s.ctx, args...)
	if s.err != nil {
		return 0
	}
	if rows, _ := result.RowsAffected(); rows > 0 {
		id, s.err = result.LastInsertId()
	}
	return id
}

// row runs a query that gives one row, and returns the function that scans it.
func (s *statements) row(query string, args ...any) func(into ...any) {
	return func(into ...any) {
		if statement := s.prepare(query); s.err == nil {
			s.err = statement.QueryRowContext(s.ctx, args...).Scan(into...)
		}
	}
}
