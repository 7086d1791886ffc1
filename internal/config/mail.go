package config

// Mail says how reports are sent.
type Mail struct {
	Host string `toml:"host"`
}

func (m *Mail) check(t table) {
	t.required("host", m.Host, "smtp.national.example")
}
