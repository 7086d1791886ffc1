package config

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

const oneSource = `
[[source]]
name = "union"
protocol = "sru"
url = "https://catalogue.example/sru"
`

func TestFaultsAreNamedWithLineAndRemedy(t *testing.T) {
	for text, want := range map[string]string{
		`databse = "x.db"`:                                     `m.toml:1: unknown key "databse"; did you mean "database"?`,
		oneSource + `password = "x"`:                           `m.toml:6: unknown key "password"; a secret never stands in this file, so name a variable in password_env or`,
		"<collection>":                                         `this looks like a file of records`,
		"```toml\nprofile = 'cz'":                              `delete this line`,
		"profile = 'cz'\rlanguage = 'cs'\r":                    `with Unix (LF) or Windows (CRLF) line ends`,
		oneSource + `pagesize = 5`:                             `m.toml:6: unknown key "pagesize"; did you mean "page_size"?`,
		oneSource + oneSource + `qurey = "x"`:                  `m.toml:11: unknown key "qurey"; did you mean "query"?`,
		oneSource + `database = "x.db"`:                        `m.toml:6: unknown key "database" in this table; move it to the top`,
		"[[sources]]\nname = 'x'":                              `m.toml:1: unknown key "sources"; did you mean "source"?`,
		"[source]\nname = 'x'":                                 `m.toml:1: source must be written [[source]]`,
		"[[report]]":                                           `m.toml:1: report must be a table, written [report]`,
		`report = {dri = "x"}`:                                 `m.toml:1: unknown key "dri"; did you mean "dir"?`,
		"\n" + `profile = "cs"`:                                `m.toml:2: profile cannot be "cs"; did you mean "cz"?`,
		`language = "cz"`:                                      `m.toml:1: language cannot be "cz"; did you mean "cs"?`,
		`database = 5`:                                         `m.toml:1: database must be text in quotes`,
		oneSource + `page_size = "100"`:                        `m.toml:6: page_size must be a whole number`,
		oneSource + `delay = 5`:                                `m.toml:6: delay must be a length of time with its unit`,
		oneSource + `delay = "-5s"`:                            `m.toml:6: delay must be a length of time`,
		oneSource + `attribute_to = "creator"`:                 `m.toml:6: attribute_to must be a list in brackets`,
		oneSource + `attribute_to = ["creater"]`:               `m.toml:6: attribute_to cannot have "creater"; did you mean "creator"?`,
		oneSource + `profile = "uk"`:                           `m.toml:6: profile cannot be "uk"; did you mean "ua"?`,
		`database = “x.db”`:                                    `use straight quotes`,
		`database = "C:\Users\x.db"`:                           `write a Windows path in single quotes`,
		`profile = cz`:                                         `text stands in quotes`,
		"profile = 'cz'\nprofile = 'ua'":                       `m.toml:2: `,
		"\n# \xe8esky":                                         `m.toml:2: this line is not in UTF-8`,
		"[rules.series-untracd]\nenabled = false":              `m.toml:1: there is no rule "series-untracd"; the nearest is "series-untraced"`,
		"[rules.series-untraced]\nseverity = 'warn'":           `m.toml:2: severity cannot be "warn"; did you mean "warning"?`,
		"[rules.series-untraced]\ncreated_since = '1.5.15'":    `m.toml:2: created_since must be a day`,
		"[local_subfields]\n008 = 'x'":                         `m.toml:2: local subfields are declared for "008"`,
		`isbn_ranges = "absent.xml"`:                           `m.toml:1: cannot read isbn_ranges`,
		"\n[[waiver]]\nrule = 'series-untraced'":               `m.toml:2: reason is missing`,
		"[[waiver]]\nreason = 'all'":                           `m.toml:1: this waiver would silence everything`,
		"[[waiver]]\nreason = 'x'\nrule = 'isbn-hyphen'":       `m.toml:3: there is no rule "isbn-hyphen"`,
		"[[local_rule]]\nid='a-b'\nmessage='m'\nxpath='[['":    `m.toml:4: `,
		"[[local_rule]]\nid='series-untraced'":                 `m.toml:2: there is a rule "series-untraced" already`,
		"[[institution]]\ncode='A'\nemail=['a.example']":       `m.toml:3: the email of A: `,
		"[[institution]]\ncode='A'\n[[institution]]\ncode='a'": `m.toml:4: the code "a" is given to two institutions`,
		"[report]\ndir='r'\n[report]\nname='n'":                `m.toml:3: table report already exists; move the lines below this heading under the first one`,
		`institutions_file = "absent.csv"`:                     `m.toml:1: `,
	} {
		if _, err := Parse("m.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestEveryFaultIsNamedAtOnce(t *testing.T) {
	_, err := Parse("m.toml", []byte("language = 'xx'\nprofile = 'yy'"))
	if err == nil || !regexp.MustCompile(`^m.toml:1: .*\nm.toml:2: `).MatchString(err.Error()) {
		t.Fatalf("got %v", err)
	}
}

func TestFileAsWindowsSavesIt(t *testing.T) {
	clean := "[[institution]]\ncode = 'A'\nname = 'Městská knihovna'\n"
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{crlf, "\ufeff" + crlf, utf16} {
		c, err := Parse("m.toml", []byte(text))
		if err != nil || c.Institutions[0].Name != "Městská knihovna" {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestSettingsReachTheAuditor(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "libraries.csv"), []byte("code;name;email\nBBB;Bee;b@bee.example\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := Parse(filepath.Join(dir, "m.toml"), []byte(`
profile = "CZ"
language = "cs"
institutions_file = "libraries.csv"
[rules]
series-untraced = {severity = "notice", created_since = 2015-05-01}
[[waiver]]
record = "7"
reason = "agreed"
until = "2030-01-31"
[[institution]]
code = " AAA "
aliases = ["A1"]`+oneSource+`profile = "ua"`))
	if err != nil {
		t.Fatal(err)
	}
	if c.Database != filepath.Join(dir, "marcaudit.db") || c.Institutions[1].Language != "cs" {
		t.Errorf("defaults: %s, %+v", c.Database, c.Institutions)
	}
	general := c.AuditSettings(nil, time.Now())
	if general.Profile != "cz" {
		t.Errorf("general profile %q", general.Profile)
	}
	got := c.AuditSettings(&c.Sources[0], time.Now())
	want := audit.Settings{Profile: "ua", Now: got.Now,
		Rules:        map[string]audit.RuleSettings{"series-untraced": {Severity: audit.Notice, CreatedSince: time.Date(2015, 5, 1, 0, 0, 0, 0, time.UTC)}},
		Waivers:      []audit.Waiver{{Record: "7", Reason: "agreed", Until: time.Date(2030, 1, 31, 0, 0, 0, 0, time.UTC)}},
		Institutions: []audit.Institution{{Code: "AAA", Aliases: []string{"A1"}}, {Code: "BBB"}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf(" got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestExampleLoadsAndShowsEveryKey(t *testing.T) {
	path := filepath.Join(testenv.Root(), "config.example.toml")
	if _, err := Load(path); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var look func(reflect.Type)
	look = func(table reflect.Type) {
		for key, kind := range tomlfile.KeysOf(table) {
			if !regexp.MustCompile(`(?m)^(# )?(` + key + ` *=|\[+(\w+\.)?` + key + `[].])`).Match(text) {
				t.Errorf("the example lacks the key %s of %s", key, table.Name())
			}
			if kind.Kind() == reflect.Slice || kind.Kind() == reflect.Map {
				kind = kind.Elem()
			}
			look(kind)
		}
	}
	look(reflect.TypeFor[Config]())
}

func TestAMisplacedKeyIsToldItsTable(t *testing.T) {
	for text, want := range map[string]string{
		"host = 'x'":                                `m.toml:1: unknown key "host" here; move it under [mail]`,
		"[mail]\ntimezone = 'UTC'":                  "move it under [schedule]",
		"[report]\npage_size = 5":                   "move it under [[source]]",
		"intro = 'x'":                               "move it under [report] or [report.translations.NAME]",
		oneSource + "language = 'cs'":               "above the first [table], or under [[institution]]",
		oneSource + "# [mail]\nhost = 'x'":          `m.toml:7: unknown key "host"; it belongs under [mail], which is commented out: remove the # on line 6`,
		"#[mail]  # ours\r\n\r\nhost = 'x'\r\n":     "remove the # on line 1",
		"# [mail]\n[report]\nhost = 'x'":            "move it under [mail]",
		"# [serve]\nhost = 'x'":                     "move it under [mail]",
		"# [report.translations.cs]\nintro = 'x'":   "under [report.translations.cs], which is commented out",
		oneSource + "# [[source]]\nname = 'second'": "under [[source]], which is commented out: remove the # on line 6",
	} {
		if _, err := Parse("m.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
