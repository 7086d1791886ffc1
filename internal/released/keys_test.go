package released

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/status"
)

func TestConfigurationKeysAreKept(t *testing.T) {
	wantKept(t, "configuration-keys.txt", taggedKeys(reflect.TypeFor[config.Config](), "toml", ""))
}

// Some keys of the status show only after a fault, such as a refused message.
func TestStatusKeysAreKept(t *testing.T) {
	wantKept(t, "status-keys.txt", taggedKeys(reflect.TypeFor[status.Status](), "json", ""))
}

// taggedKeys lists the paths of the keys that the struct tags of a type name.
func taggedKeys(of reflect.Type, tag, path string) (keys []string) {
	switch of.Kind() {
	case reflect.Pointer, reflect.Slice:
		return taggedKeys(of.Elem(), tag, path)
	case reflect.Map:
		return taggedKeys(of.Elem(), tag, path+"*.")
	case reflect.Struct:
		for field := range of.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get(tag), ",")
			if name == "" && field.Anonymous {
				keys = append(keys, taggedKeys(field.Type, tag, path)...)
			} else if name != "" && name != "-" {
				keys = append(keys, path+name)
				keys = append(keys, taggedKeys(field.Type, tag, path+name+".")...)
			}
		}
	}
	return keys
}

func TestOutputForScriptsKeepsItsKeys(t *testing.T) {
	s := newReleasedSite(t)
	var keys []string
	collect := func(label, output string) {
		for decoder := json.NewDecoder(strings.NewReader(output)); decoder.More(); {
			var value json.RawMessage
			must(t, decoder.Decode(&value))
			keys = append(keys, jsonKeys(t, label+": ", value)...)
		}
	}
	collectColumns := func(label, output string) {
		header, _, _ := strings.Cut(strings.TrimPrefix(output, "\ufeff"), "\n")
		for i, name := range strings.Split(strings.TrimSpace(header), ",") {
			keys = append(keys, fmt.Sprintf("%s: column %02d %s", label, i+1, name))
		}
	}
	collectStored := func() {
		collect("status", s.run(0, "status --json"))
		collect("findings", s.run(0, "findings --format jsonl"))
		s.run(0, "report")
		collect("summary.json", s.read("reports/summary.json"))
	}

	collect("rules", s.run(0, "rules --format json"))
	collect("rules ID", s.run(0, "rules isbn-check-digit --format json"))
	collect("check", s.run(1, "check --format jsonl records.mrk"))
	collectColumns("check", s.run(1, "check --format csv records.mrk"))
	collectColumns("findings", s.run(0, "findings --format csv"))
	collectStored()
	// The made-up records add what the released database lacks, such as an unlisted code.
	s.run(0, "harvest own")
	s.run(0, "audit")
	collectStored()
	// A report follows the configuration, and a median needs more libraries than the one that is listed.
	s.write("marcaudit.toml", "source = [{name = 'sample', protocol = 'file', url = 'sample.xml'}]\n[report]\nsmall_sample = 1\n")
	collectStored()
	wantKept(t, "output-keys.txt", keys)
}

// jsonKeys lists the path and the kind of each value. Rule IDs are keys too, and stand as *.
func jsonKeys(t *testing.T, path string, value json.RawMessage) (keys []string) {
	switch value[0] {
	case '{':
		var object map[string]json.RawMessage
		must(t, json.Unmarshal(value, &object))
		for key, member := range object {
			if strings.HasSuffix(path, ".rules") || strings.HasSuffix(path, ".unlisted_codes") {
				key = "*"
			}
			keys = append(keys, jsonKeys(t, path+"."+key, member)...)
		}
		return append(keys, path+" object")
	case '[':
		var array []json.RawMessage
		must(t, json.Unmarshal(value, &array))
		for _, element := range array {
			keys = append(keys, jsonKeys(t, path+"[]", element)...)
		}
		return append(keys, path+" array")
	case '"':
		return []string{path + " string"}
	case 't', 'f':
		return []string{path + " boolean"}
	case 'n':
		return nil
	}
	return []string{path + " number"}
}
