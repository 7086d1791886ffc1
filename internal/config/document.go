package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

// document is the file being read: where its keys stand, and what is wrong with it.
type document struct {
	path, dir string
	// lines holds the line of each key and table, by paths such as "source.0.url".
	lines  map[string]int
	faults []fault
}

type fault struct {
	line int
	text string
}

func (d *document) fail(line int, text string) {
	d.faults = append(d.faults, fault{line, text})
}

func (d *document) err() error {
	slices.SortStableFunc(d.faults, func(a, b fault) int { return cmp.Compare(a.line, b.line) })
	var all []error
	for _, f := range slices.Compact(d.faults) {
		place := d.path
		if f.line > 0 {
			place += ":" + strconv.Itoa(f.line)
		}
		all = append(all, errors.New(place+": "+plaintext.Line(f.text)))
	}
	return errors.Join(all...)
}

// decode fills c. The keys are walked first, since the decoder keeps no lines and names Go types in its errors.
func (d *document) decode(text []byte, c *Config) {
	w := keyWalk{doc: d, arrayLength: map[string]int{}}
	w.parser.Reset(text)
	root := place{kind: reflect.TypeFor[Config]()}
	current := root
	for w.parser.NextExpression() {
		if node := w.parser.Expression(); node.Kind == unstable.KeyValue {
			w.keyValue(current, node)
		} else {
			current = w.header(root, node)
		}
	}
	if len(d.faults) > 0 {
		return
	}
	err := toml.Unmarshal(text, c)
	if located, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := located.Position()
		d.fail(line, strings.TrimPrefix(err.Error(), "toml: ")+syntaxHint(text, line))
	} else if err != nil {
		d.fail(0, strings.TrimPrefix(err.Error(), "toml: "))
	}
}

// syntaxHint names the usual slips. It never quotes the line, which may hold a secret.
func syntaxHint(text []byte, number int) string {
	lines := strings.Split(string(text), "\n")
	line := lines[min(max(number, 1), len(lines))-1]
	switch {
	case strings.HasPrefix(line, "<") || strings.HasPrefix(line, "=LDR") || strings.Contains(line, "\x1e"):
		return "; this looks like a file of records, and -c is for the configuration"
	case strings.HasPrefix(line, "```"):
		return "; delete this line, which only marks an example on a page"
	case strings.Contains(strings.TrimSuffix(line, "\r"), "\r"):
		return "; save the file again with Unix (LF) or Windows (CRLF) line ends"
	case strings.ContainsAny(line, "“”„‘’«»"):
		return `; use straight quotes (")`
	case strings.Contains(line, "\u00a0"):
		return "; replace the no-break space with a plain one"
	case strings.Contains(line, `\`):
		return `; write a Windows path in single quotes, as in 'C:\data\dump.mrc'`
	case strings.Contains(line, "=") && !strings.ContainsAny(line, `"'`):
		return `; text stands in quotes, as in name = "union"`
	}
	return ""
}

// place is a key's path and the Go type that holds its value. The type is nil below a key that was refused.
type place struct {
	path string
	kind reflect.Type
}

type keyWalk struct {
	doc         *document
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
		if keys.IsLast() && (many != (node.Kind == unstable.ArrayTable) || !many && !isTable(at.kind)) {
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
	at := place{join(array.path, strconv.Itoa(index)), array.kind.Elem()}
	w.doc.lines[at.path] = line
	return at
}

// step goes down by one key, and refuses one that the table does not have.
func (w *keyWalk) step(from place, key *unstable.Node) place {
	if from.kind == nil {
		return from
	}
	name := string(key.Data)
	to := place{path: join(from.path, name)}
	if _, seen := w.doc.lines[to.path]; !seen {
		w.doc.lines[to.path] = w.line(key)
	}
	if from.kind.Kind() == reflect.Map {
		to.kind = from.kind.Elem()
		return to
	}
	known := keysOf(from.kind)
	if to.kind = known[name]; to.kind == nil {
		w.doc.fail(w.line(key), unknownKey(name, from.path, slices.Sorted(maps.Keys(known))))
	}
	return to
}

func (w *keyWalk) line(key *unstable.Node) int { return w.parser.Shape(key.Raw).Start.Line }

func unknownKey(name, tablePath string, known []string) string {
	text := fmt.Sprintf("unknown key %q", name)
	if _, belongsOnTop := keysOf(reflect.TypeFor[Config]())[name]; belongsOnTop && tablePath != "" {
		return text + " in this table; move it to the top of the file, above the first [table]"
	}
	if slices.Contains(known, name+"_env") {
		return fmt.Sprintf("%s; a secret never stands in this file, so name a variable in %[2]s_env or a file in %[2]s_file", text, name)
	}
	if nearest := suggest.Nearest(name, known); nearest != "" {
		text += fmt.Sprintf("; did you mean %q?", nearest)
	}
	return text
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}
