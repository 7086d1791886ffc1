package config

import (
	"encoding"
	"errors"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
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
	if d.Duration, err = time.ParseDuration(s); err == nil && d.Duration < 0 {
		return errors.New("a length of time cannot be negative")
	}
	return err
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

// keysOf returns the keys of a table's struct, with their types.
func keysOf(table reflect.Type) map[string]reflect.Type {
	keys := map[string]reflect.Type{}
	if table.Kind() != reflect.Struct {
		return keys
	}
	for _, field := range reflect.VisibleFields(table) {
		if name := field.Tag.Get("toml"); name != "" && name != "-" {
			keys[name] = field.Type
			if field.Type.Kind() == reflect.Pointer {
				keys[name] = field.Type.Elem()
			}
		}
	}
	return keys
}

func textValue(kind reflect.Type) (encoding.TextUnmarshaler, bool) {
	return reflect.TypeAssert[encoding.TextUnmarshaler](reflect.New(kind))
}

func isTable(kind reflect.Type) bool {
	_, isText := textValue(kind)
	return !isText && (kind.Kind() == reflect.Struct || kind.Kind() == reflect.Map)
}

func isTableArray(kind reflect.Type) bool {
	return kind.Kind() == reflect.Slice && isTable(kind.Elem())
}

// holds reports whether a value of this Go type can be made from the node, not counting its children.
func holds(kind reflect.Type, node *unstable.Node) bool {
	if value, ok := textValue(kind); ok {
		return value.UnmarshalText(node.Data) == nil
	}
	switch kind.Kind() {
	case reflect.String:
		return node.Kind == unstable.String
	case reflect.Bool:
		return node.Kind == unstable.Bool
	case reflect.Float64:
		return node.Kind == unstable.Float || node.Kind == unstable.Integer
	case reflect.Slice:
		return node.Kind == unstable.Array
	case reflect.Struct, reflect.Map:
		return node.Kind == unstable.InlineTable
	default:
		return node.Kind == unstable.Integer
	}
}

// describe says what a key of this Go type takes.
func describe(name string, kind reflect.Type) string {
	switch {
	case kind == reflect.TypeFor[Duration]():
		return `a length of time with its unit, such as "500ms", "30s", "2h" or "20d"`
	case kind == reflect.TypeFor[Date]():
		return "a day, such as 2026-05-01"
	case isTableArray(kind):
		return "written [[" + name + "]], once for each"
	case isTable(kind):
		return "a table, written [" + name + "]"
	case kind.Kind() == reflect.Slice:
		return `a list in brackets, such as ["one", "two"]`
	case kind.Kind() == reflect.Bool:
		return "true or false, without quotes"
	case kind.Kind() == reflect.Float64:
		return "a number, without quotes"
	case reflect.Zero(kind).CanInt() || reflect.Zero(kind).CanUint():
		return "a whole number, without quotes"
	}
	return "text in quotes"
}
