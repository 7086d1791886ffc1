package config

// Auditing holds the settings of the rules.
type Auditing struct {
	Profile string `toml:"profile"`
}

func (a *Auditing) check(t table) {
	t.oneOf("profile", &a.Profile, "marc21", "cz", "ua")
}
