package tomlfile

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// anyName stands in a header for a name that the user chooses.
const anyName = "NAME"

// headersWith returns the headers of the tables below a type that have a key, such as "[mail]".
func headersWith(key, path string, table reflect.Type) (headers []string) {
	keys := KeysOf(table)
	if table.Kind() == reflect.Map {
		keys[anyName] = table.Elem()
	}
	for _, name := range slices.Sorted(maps.Keys(keys)) {
		kind, inner := keys[name], Join(path, name)
		header := "[" + inner + "]"
		if isTableArray(kind) {
			kind, header = kind.Elem(), "["+header+"]"
		}
		if !isTable(kind) {
			continue
		}
		if KeysOf(kind)[key] != nil {
			headers = append(headers, header)
		}
		headers = append(headers, headersWith(key, inner, kind)...)
	}
	return headers
}

var headerLine = regexp.MustCompile(`^\s*(#[#\s]*)?(\[\[?[\w.-]+\]\]?)\s*(#.*)?$`)

// commentedHeader looks upwards from a key's line, as far as its table reaches, for one of these
// headers behind a #. It returns the advice, or "" if there is none.
func commentedHeader(text []byte, keyLine int, headers []string) string {
	lines := strings.Split(string(text), "\n")
	for number := min(keyLine-1, len(lines)); number > 0; number-- {
		match := headerLine.FindStringSubmatch(lines[number-1])
		if match == nil {
			continue
		}
		comment, found := match[1], match[2]
		if comment == "" {
			break
		}
		if slices.ContainsFunc(headers, func(header string) bool { return isHeader(found, header) }) {
			return fmt.Sprintf("; it belongs under %s, which is commented out: remove the # on line %d", found, number)
		}
	}
	return ""
}

func isHeader(found, header string) bool {
	before, _, isNamed := strings.Cut(header, anyName)
	return found == header || isNamed && strings.HasPrefix(found, before)
}

// repeatedKeyHint explains a key that its table has twice because the header between the two is commented out.
func repeatedKeyHint(text []byte, line int, key []string, top reflect.Type) string {
	if len(key) == 0 {
		return ""
	}
	return commentedHeader(text, line, headersWith(key[len(key)-1], "", top))
}
