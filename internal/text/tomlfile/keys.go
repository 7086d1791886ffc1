package tomlfile

import (
	"bytes"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

func (d *Document) walkKeys(text []byte, top reflect.Type) {
	w := keyWalk{doc: d, top: top, arrayLength: map[string]int{}}
	w.parser.Reset(text)
	root := place{kind: top}
	current := root
	for w.parser.NextExpression() {
		node := w.parser.Expression()
		if node.Kind == unstable.KeyValue {
			w.keyValue(current, node)
		} else {
			current = w.header(root, node)
		}
	}
}

// place is a key's path and the Go type that holds its value. The type is nil below a key that was refused.
type place struct {
	path string
	kind reflect.Type
}

type keyWalk struct {
	doc         *Document
	top         reflect.Type
	parser      unstable.Parser
	arrayLength map[string]int
}

func (w *keyWalk) header(at place, node *unstable.Node) place {
	for keys := node.Key(); keys.Next(); {
		at = w.step(at, keys.Node())
		if at.kind == nil {
			break
		}
		name, line, many := string(keys.Node().Data), w.line(keys.Node()), isTableArray(at.kind)
		fits := many == (node.Kind == unstable.ArrayTable) && (many || isTable(at.kind))
		if keys.IsLast() && !fits {
			w.doc.fail(line, name+" must be "+describe(name, at.kind))
			return place{}
		}
		if many {
			if keys.IsLast() {
				w.arrayLength[at.path]++
			}
			at = w.element(at, w.arrayLength[at.path]-1, line)
		}
	}
	return at
}

func (w *keyWalk) keyValue(at place, node *unstable.Node) {
	var name string
	var line int
	for keys := node.Key(); keys.Next(); {
		at, name, line = w.step(at, keys.Node()), string(keys.Node().Data), w.line(keys.Node())
	}
	w.value(at, name, line, node.Value())
}

func (w *keyWalk) value(at place, name string, line int, node *unstable.Node) {
	if at.kind == nil {
		return
	}
	if !holds(at.kind, node) {
		w.doc.fail(line, name+" must be "+describe(name, at.kind))
		return
	}
	for i, children := 0, node.Children(); children.Next(); i++ {
		if node.Kind == unstable.InlineTable {
			w.keyValue(at, children.Node())
		} else {
			w.value(w.element(at, i, line), "each item of "+name, line, children.Node())
		}
	}
}

func (w *keyWalk) element(array place, index, line int) place {
	at := place{Join(array.path, strconv.Itoa(index)), array.kind.Elem()}
	w.doc.lines[at.path] = line
	return at
}

// step goes down by one key, and refuses one that the table does not have.
func (w *keyWalk) step(from place, key *unstable.Node) place {
	if from.kind == nil {
		return from
	}
	name := string(key.Data)
	to := place{path: Join(from.path, name)}
	if _, seen := w.doc.lines[to.path]; !seen {
		w.doc.lines[to.path] = w.line(key)
	}
	if from.kind.Kind() == reflect.Map {
		to.kind = from.kind.Elem()
		return to
	}
	known := KeysOf(from.kind)
	to.kind = known[name]
	if to.kind == nil {
		w.doc.fail(w.line(key), w.unknownKey(name, w.line(key), from.path, slices.Sorted(maps.Keys(known))))
	}
	return to
}

// line does not use the parser's Shape, which is slow in a file of a thousand libraries.
func (w *keyWalk) line(key *unstable.Node) int {
	return 1 + bytes.Count(w.parser.Data()[:key.Raw.Offset], []byte("\n"))
}

func (w *keyWalk) unknownKey(name string, line int, tablePath string, known []string) string {
	text := fmt.Sprintf("unknown key %q", name)
	headers := headersWith(name, "", w.top)
	if advice := commentedHeader(w.parser.Data(), line, headers); advice != "" {
		return text + advice
	}
	tables := strings.Join(headers, " or ")
	if _, belongsOnTop := KeysOf(w.top)[name]; belongsOnTop && tablePath != "" {
		text += " in this table; move it to the top of the file, above the first [table]"
		if tables != "" {
			text += ", or under " + tables
		}
		return text
	}
	if slices.Contains(known, name+"_env") {
		return fmt.Sprintf("%s; a secret never stands in this file, so name a variable in %[2]s_env or a file in %[2]s_file", text, name)
	}
	if tables != "" {
		return text + " here; move it under " + tables
	}
	if nearest := suggest.Nearest(name, known); nearest != "" {
		text += fmt.Sprintf("; did you mean %q?", nearest)
	}
	return text
}
