package config

// Schedule says when the service reports.
type Schedule struct {
	Report   string `toml:"report"`
	Timezone string `toml:"timezone"`
}

func (s *Schedule) check(_ table, _ *Config) {}

// Serve holds the service's own settings.
type Serve struct{}

func (s *Serve) check(_ table) {}
