package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"
)

func encodeJSON[T any](value T) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return strings.TrimSuffix(text.String(), "\n"), err
}

func decodeJSON[T any](text string) (value T, err error) {
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		return value, fmt.Errorf("the database is damaged; restore a backup: %w", err)
	}
	return value, nil
}

// jsonColumn scans a row of one column of JSON.
func jsonColumn[T any](rows *sql.Rows) (value T, err error) {
	text, err := column[string](rows)
	if err != nil {
		return value, err
	}
	return decodeJSON[T](text)
}
