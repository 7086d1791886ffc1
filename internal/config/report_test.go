package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/config"
)

func parseReport(t *testing.T, table string, files map[string]string) (*config.Config, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	const source = "\n[[source]]\nname = 'dump'\nprotocol = 'file'\nurl = 'dump.xml'\n"
	return config.Parse(filepath.Join(dir, "marcaudit.toml"), []byte("[report]\n"+table+source))
}

func TestReportOptionsComeFromTheFile(t *testing.T) {
	c, err := parseReport(t, `name = "Union"
logo = "logo.gif"
templates = "."
small_sample = 10
[report.translations.cs]
intro = "Dobrý den."
[mail]
host = "127.0.0.1"
from = "QA <qa@national.example>"`, map[string]string{"logo.gif": "GIF89a"})
	if err != nil {
		t.Fatal(err)
	}
	o, err := c.ReportOptions()
	if err != nil || o.Name != "Union" || o.Translations["cs"].Intro != "Dobrý den." || string(o.Logo) != "GIF89a" ||
		o.Templates == nil || o.SmallSample != 10 || o.Contact != "qa@national.example" {
		t.Errorf("got %+v, %v", o, err)
	}
}

func TestBadReportSettingsAreRefusedWithTheirLine(t *testing.T) {
	files := map[string]string{"logo.pdf": "%PDF-1.7", "footer.html": "{{end}}"}
	for table, want := range map[string]string{
		`logo = "missing.png"`:                          "cannot read the logo",
		`logo = "logo.pdf"`:                             "not an image",
		`templates = "missing"`:                         "must name a folder",
		`templates = "."`:                               "footer.html:1",
		`dir = "logo.pdf"`:                              "is a file",
		`small_sample = 0`:                              "1 or more",
		`[report.translations.de]`:                      "the languages are en, cs, uk",
		`intro = "` + strings.Repeat("x", 10_001) + `"`: "keep it under",
	} {
		_, err := parseReport(t, table, files)
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.Contains(got, "marcaudit.toml:2") {
			t.Errorf("%.30s: got %s, want line 2 and %q", table, got, want)
		}
	}
}
