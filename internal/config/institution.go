package config

// Institution is a member library.
type Institution struct {
	Code     string   `toml:"code"`
	Name     string   `toml:"name"`
	Email    []string `toml:"email"`
	Language string   `toml:"language"`
	Aliases  []string `toml:"aliases"`
}

func (c *Config) checkInstitutions(_ table) {}
