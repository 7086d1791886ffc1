package config

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/marc"
)

// The protocols of a source.
const (
	SRU   = "sru"
	Z3950 = "z3950"
	OAI   = "oai"
	File  = "file"
)

// Source is one catalogue to harvest.
type Source struct {
	Name     string `toml:"name"`
	Protocol string `toml:"protocol"`
	// URL is an absolute path or glob for files.
	URL string `toml:"url"`
	// Profile and AttributeTo are checked with the other audit settings.
	Profile     string   `toml:"profile"`
	AttributeTo []string `toml:"attribute_to"`
	// WholeRecord is nil where the general setting holds.
	WholeRecord *bool `toml:"whole_record"`
	// RecordURL is a link into the catalogue, with {id} for the record.
	RecordURL string `toml:"record_url"`
	// Schedule is checked with the other schedules.
	Schedule string `toml:"schedule"`

	IDField  string `toml:"id_field"`
	IDPrefix string `toml:"id_prefix"`
	Encoding string `toml:"encoding"`
	// Dump is loaded instead of a server's first full harvest.
	Dump string `toml:"dump"`

	Query         string `toml:"query"`
	PageSize      int    `toml:"page_size"`
	Window        int    `toml:"window"`
	SplitIndex    string `toml:"split_index"`
	SplitKind     string `toml:"split_kind"`
	ModifiedIndex string `toml:"modified_index"`
	DateFormat    string `toml:"date_format"`

	Overlap Duration `toml:"overlap"`
	// FullEvery is 0 for never.
	FullEvery Duration `toml:"full_every"`

	Version       string `toml:"version"`
	RecordSchema  string `toml:"record_schema"`
	RecordPacking string `toml:"record_packing"`
	QueryLanguage string `toml:"query_language"`

	Syntax     string `toml:"syntax"`
	ElementSet string `toml:"element_set"`
	Group      string `toml:"group"`

	Set            string `toml:"set"`
	MetadataPrefix string `toml:"metadata_prefix"`

	Access
}

// Sources are the configured sources, in the order of the file.
type Sources []Source

// Named returns the source with a name, or nil.
func (sources Sources) Named(name string) *Source {
	i := slices.IndexFunc(sources, func(s Source) bool { return s.Name == name })
	if i < 0 {
		return nil
	}
	return &sources[i]
}

// Names returns the name of each source.
func (sources Sources) Names() []string {
	names := make([]string, len(sources))
	for i, source := range sources {
		names[i] = source.Name
	}
	return names
}

// keysByProtocol lists the keys that not every protocol takes, so that none is ignored in silence.
// Files take them all, so that a source can be turned to a dump and back by two lines.
var keysByProtocol = []struct{ keys, protocols []string }{
	{[]string{"query", "window", "split_index", "split_kind", "modified_index", "date_format"}, []string{SRU, Z3950}},
	{[]string{"version", "record_schema", "record_packing", "query_language"}, []string{SRU}},
	{[]string{"syntax", "element_set", "group"}, []string{Z3950}},
	{[]string{"set", "metadata_prefix", "id_prefix"}, []string{OAI}},
	{[]string{"method", "parameters", "parameters_env", "parameters_file", "proxy", "ca_file", "user_agent"}, []string{SRU, OAI}},
}

func (c *Config) checkSources(t table) {
	for i := range c.Sources {
		s, t := &c.Sources[i], t.item("source", i)
		s.Name = strings.TrimSpace(s.Name)
		if t.required("name", s.Name, "union") && c.Sources[:i].Named(s.Name) != nil {
			t.failf("name", "two sources are named %q; give each a name of its own", s.Name)
		}
		t.oneOf("protocol", &s.Protocol, SRU, Z3950, OAI, File)
		if slices.Contains([]string{SRU, Z3950, OAI, File}, s.Protocol) {
			s.check(t)
		}
	}
}

func (s *Source) check(t table) {
	for _, group := range keysByProtocol {
		for _, key := range group.keys {
			if t.has(key) && s.Protocol != File && !slices.Contains(group.protocols, s.Protocol) {
				t.failf(key, "%s means nothing with protocol = %q, only with %s; remove the line", key, s.Protocol, strings.Join(group.protocols, " or "))
			}
		}
	}
	s.checkURL(t)
	if s.RecordURL != "" && (!isWebAddress(s.RecordURL) || !strings.Contains(s.RecordURL, "{id}")) {
		t.failf("record_url", `record_url must be a web address with {id} in it, such as "https://catalogue.example/record/{id}"`)
	}
	s.IDField = cmp.Or(strings.ReplaceAll(s.IDField, " ", ""), "001")
	if !identity.Field(s.IDField).Valid() {
		t.failf("id_field", `id_field cannot be %q; name a control field such as "001", or a field and subfield such as "998$a"`, s.IDField)
	}
	if err := (marc.ReadOptions{Encoding: s.Encoding}).Validate(); err != nil {
		t.failf("encoding", "%v", err)
	}
	t.path(&s.Dump, "")
	t.defaultDuration("overlap", &s.Overlap, 24*time.Hour)
	t.defaultDuration("full_every", &s.FullEvery, 30*24*time.Hour)
	s.checkSearch(t)
	s.Access.check(t)
}

func (s *Source) checkURL(t table) {
	example := map[string]string{
		SRU: "https://catalogue.example/sru", OAI: "https://catalogue.example/oai", Z3950: "catalogue.example:210/Default", File: "dumps/*.mrc",
	}[s.Protocol]
	s.URL = strings.TrimSpace(s.URL)
	if !t.required("url", s.URL, example) {
		return
	}
	switch s.Protocol {
	case File:
		if isWebAddress(s.URL) {
			t.failf("url", `with protocol = "file", url is a path such as %q; download the dump first`, example)
		}
		s.URL = strings.TrimPrefix(s.URL, "file://")
		t.path(&s.URL, "")
	case Z3950:
		if strings.Contains(s.URL, "@") {
			t.failf("url", "url must not hold a user or password; use username, and password_env or password_file")
		}
	default:
		t.webAddress("url", s.URL, example)
	}
}

var dateFormat = regexp.MustCompile(`^(YYYY\W?MM\W?DD|DD\W?MM\W?YYYY|MM\W?DD\W?YYYY)([T ]?00:?00:?00Z?)?$`)

func (s *Source) checkSearch(t table) {
	const maxPageSize = 10_000
	if !t.has("page_size") {
		s.PageSize = 100
	} else if s.PageSize < 1 || s.PageSize > maxPageSize {
		t.failf("page_size", "page_size must be from 1 to %d; 100 suits most servers", maxPageSize)
	}
	if t.has("window") && s.Window < 1 {
		t.failf("window", "window must be 1 or more; remove the line to have it found out")
	}
	t.oneOf("split_kind", &s.SplitKind, "number", "year", "date")
	t.oneOf("version", &s.Version, "", "1.1", "1.2", "2.0")
	t.oneOf("record_packing", &s.RecordPacking, "xml", "string")
	t.oneOf("syntax", &s.Syntax, "usmarc", "xml", "opac", "unimarc")
	if !t.has("query_language") && strings.HasPrefix(strings.TrimSpace(s.Query), "@") {
		s.QueryLanguage = "pqf"
	}
	t.oneOf("query_language", &s.QueryLanguage, "cql", "pqf")
	if s.DateFormat == "" && (strings.HasPrefix(s.ModifiedIndex, "alma.") || strings.HasPrefix(s.SplitIndex, "alma.")) {
		s.DateFormat = "YYYY-MM-DD"
	}
	s.DateFormat = cmp.Or(s.DateFormat, "YYYYMMDD")
	if !dateFormat.MatchString(s.DateFormat) {
		t.failf("date_format", `date_format cannot be %q; write it as "YYYYMMDD", "YYYY-MM-DD" or "YYYY-MM-DDT00:00:00Z"`, s.DateFormat)
	}
}

// DateLayout returns DateFormat in the notation of package time.
func (s *Source) DateLayout() string {
	return strings.NewReplacer("YYYY", "2006", "MM", "01", "DD", "02").Replace(s.DateFormat)
}

func isWebAddress(text string) bool {
	address, err := url.Parse(strings.ReplaceAll(text, "{id}", "id"))
	return err == nil && address.Host != "" && (address.Scheme == "http" || address.Scheme == "https")
}
