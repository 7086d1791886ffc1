package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
)

const sruSource = "[[source]]\nname = 'union'\nurl = 'https://catalogue.example/sru'\n"

func TestSourceDefaultsArePolite(t *testing.T) {
	c, err := config.Parse("marcaudit.toml", []byte(sruSource+"modified_index = 'alma.mms_modificationDate'"))
	if err != nil {
		t.Fatal(err)
	}
	if s := c.Sources[0]; s.Protocol != config.SRU || s.Delay.Duration == 0 || s.Retries == 0 || s.PageSize != 100 || s.DateLayout() != time.DateOnly {
		t.Errorf("%+v", s)
	}
}

func TestSourceFaults(t *testing.T) {
	for text, want := range map[string]string{
		sruSource + sruSource:                                ":5: two sources",
		sruSource + "page_size = 0":                          ":4: page_size must be",
		sruSource + "split_kind = 'yeer'":                    `did you mean "year"`,
		sruSource + "set = 'SKC'":                            ":4: set means nothing",
		sruSource + "id_field = '035'":                       ":4: id_field cannot be",
		sruSource + "quiet_hours = '8-18'":                   ":4: quiet_hours cannot be",
		sruSource + "date_format = '%Y%m%d'":                 ":4: date_format cannot be",
		sruSource + "record_url = 'javascript:alert({id})'":  ":4: record_url must be",
		sruSource + "proxy = 'http://qa:sesame@p.example'":   ":4: proxy must",
		strings.Replace(sruSource, "//", "//qa:sesame@", 1):  ":3: url must not hold",
		strings.Replace(sruSource, "https://", "sesame@", 1): ":3: url must be a web address",
	} {
		if _, err := config.Parse("marcaudit.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("wanted %q, and got %v", want, err)
		}
	}
}

func TestSourceSecrets(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "key"), []byte("from the file\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := config.Parse(filepath.Join(dir, "marcaudit.toml"), []byte(sruSource+`password_env = "UNION_SECRET"
parameters = { x-username = "qa" }
parameters_env = { x-password = "UNION_SECRET" }
parameters_file = { x-key = "key" }`))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := c.Sources[0].HTTP(); err == nil || !strings.Contains(err.Error(), "UNION_SECRET is not set") {
		t.Error(err)
	}
	t.Setenv("UNION_SECRET", "pw")
	got, err := c.Sources[0].HTTP()
	if err != nil || got.Password != "pw" || got.Parameters.Encode() != "x-username=qa" || got.SecretParameters.Encode() != "x-key=from+the+file&x-password=pw" {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestQuietHours(t *testing.T) {
	for _, c := range []struct {
		hours     config.QuietHours
		now, wait time.Duration
	}{
		{"", 9 * time.Hour, 0},
		{"08:00-18:00", 7 * time.Hour, 0},
		{"08:00-18:00", 8 * time.Hour, 10 * time.Hour},
		{"8:00 – 18:00", 18 * time.Hour, 0},
		{"22:00-06:30", 23 * time.Hour, 450 * time.Minute},
		{"22:00-06:30", 6 * time.Hour, 30 * time.Minute},
		{"22:00-24:00", 12 * time.Hour, 0},
	} {
		now := time.Date(2026, 6, 15, 0, 0, 0, 0, time.FixedZone("", 7200)).Add(c.now)
		if wait := c.hours.End(now).Sub(now); wait != c.wait {
			t.Errorf("%q at %v: %v", c.hours, now, wait)
		}
	}
}
