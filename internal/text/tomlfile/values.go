package tomlfile

import (
	"encoding"
	"fmt"
	"reflect"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// Described is a type of value that says what its key takes.
type Described interface {
	Description() string
}

// KeysOf returns the keys of a table's struct, with their types.
func KeysOf(table reflect.Type) map[string]reflect.Type {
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
	if value, ok := reflect.TypeAssert[Described](reflect.New(kind)); ok {
		return value.Description()
	}
	switch {
	case kind == reflect.TypeFor[toml.LocalDate]():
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

// Quote writes a TOML string. Unlike a TOML library it also escapes the C1 and
// bidirectional controls, since the text goes to a terminal.
func Quote(value string) string {
	var text strings.Builder
	for _, r := range value {
		switch {
		case r == '"' || r == '\\':
			text.WriteString(`\` + string(r))
		case unicode.IsPrint(r):
			text.WriteRune(r)
		default:
			fmt.Fprintf(&text, `\U%08X`, r)
		}
	}
	return `"` + text.String() + `"`
}
