package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"strings"

	jsonv2 "github.com/go-json-experiment/json"
)

func encodeJSON[T any](value T) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return strings.TrimSuffix(text.String(), "\n"), err
}

func decodeJSON[T any](text string) (value T, err error) {
	err = json.Unmarshal([]byte(text), &value)
	return value, damaged(err)
}

// decodeFinding uses the newer decoder, which is faster, since a report reads millions.
func decodeFinding(text string) (detail findingDetail, err error) {
	err = jsonv2.Unmarshal([]byte(text), &detail)
	return detail, damaged(err)
}

func damaged(err error) error {
	if err != nil {
		return fmt.Errorf("the database is damaged; restore a backup: %w", err)
	}
	return nil
}

// jsonColumn scans a row of one column of JSON.
func jsonColumn[T any](rows *sql.Rows) (value T, err error) {
	text, err := column[string](rows)
	if err != nil {
		return value, err
	}
	return decodeJSON[T](text)
}
