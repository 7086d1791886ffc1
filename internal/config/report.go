package config

// Report says where the report goes and how it looks.
type Report struct {
	Dir string `toml:"dir"`
}

func (r *Report) check(t table) {
	t.path(&r.Dir, "reports")
}
