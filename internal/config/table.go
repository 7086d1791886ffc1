package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/suggest"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

// table is one table of the file, to the code that checks its values.
type table struct {
	doc *tomlfile.Document
	// dir is the file's folder, and prefix the table's path in the file.
	dir, prefix string
}

func (t table) table(key string) table { return table{t.doc, t.dir, tomlfile.Join(t.prefix, key)} }

func (t table) top() table { return table{doc: t.doc, dir: t.dir} }

func (t table) item(key string, index int) table { return t.table(key).table(strconv.Itoa(index)) }

// has reports whether the file gives the key.
func (t table) has(key string) bool { return t.doc.Has(t.prefix, key) }

// failf notes a fault on the key's line, or on the table's where the key is absent.
func (t table) failf(key, format string, args ...any) {
	t.doc.Fail(t.prefix, key, fmt.Sprintf(format, args...))
}

// required refuses an empty value. The example shows what one looks like.
func (t table) required(key, value, example string) bool {
	if strings.TrimSpace(value) == "" {
		t.failf(key, "%s is missing; add a line such as %s = %q", key, key, example)
		return false
	}
	return true
}

// oneOf refuses a value that is not among the valid ones, in any letter case. An empty value becomes the first.
func (t table) oneOf(key string, value *string, valid ...string) {
	given := strings.TrimSpace(*value)
	switch i := slices.IndexFunc(valid, func(v string) bool { return strings.EqualFold(v, given) }); {
	case given == "":
		*value = valid[0]
	case i >= 0:
		*value = valid[i]
	default:
		choices := slices.DeleteFunc(slices.Clone(valid), func(v string) bool { return v == "" })
		t.failf(key, "%s cannot be %q; did you mean %q? The choices are %s",
			key, given, suggest.Nearest(given, choices), strings.Join(choices, ", "))
	}
}

// path makes a path absolute, from the file's folder. An empty one becomes the fallback, which may be empty too.
func (t table) path(value *string, fallback string) {
	if *value == "" {
		*value = fallback
	}
	if *value != "" && !filepath.IsAbs(*value) {
		*value = filepath.Join(t.dir, *value)
	}
}
