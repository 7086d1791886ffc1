package config

// Source is one catalogue to harvest.
type Source struct {
	Name     string `toml:"name"`
	Protocol string `toml:"protocol"`
	URL      string `toml:"url"`
	// Profile and AttributeTo are checked with the other audit settings.
	Profile     string   `toml:"profile"`
	AttributeTo []string `toml:"attribute_to"`
	// RecordURL is a link into the catalogue, with {id} for the record.
	RecordURL string `toml:"record_url"`
	// Schedule is checked with the other schedules.
	Schedule string `toml:"schedule"`
}

func (c *Config) checkSources(t table) {
	for i := range c.Sources {
		s, t := &c.Sources[i], t.item("source", i)
		t.required("name", s.Name, "union")
		t.oneOf("protocol", &s.Protocol, "sru", "z3950", "oai", "file")
	}
}
