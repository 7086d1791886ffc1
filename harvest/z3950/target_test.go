package z3950

import (
	"strings"
	"testing"
)

func TestTargetsAsLibrariesPublishThem(t *testing.T) {
	for target, want := range map[string]string{
		"library.example:9991/SKC-UTF":       "library.example:9991/SKC-UTF",
		"tcp:library.example:9991/a+b/":      "library.example:9991/a+b",
		"z39.50s://library.example/my%20set": "library.example:210/my set",
		"Z3950://[::1]:2100":                 "[::1]:2100/Default",
	} {
		if _, shown, err := parseTarget(target); err != nil || shown != want {
			t.Errorf("%s: got %s (%v), want %s", target, shown, err, want)
		}
	}
}

func TestBadSettingsAreRefusedBeforeConnecting(t *testing.T) {
	for _, c := range []struct {
		target  string
		options Options
		want    string
	}{
		{"https://library.example/sru", Options{}, "must look like"},
		{"library.example:99999/a", Options{}, "must look like"},
		{"", Options{}, "must look like"},
		{"qa:s3cret@library.example/a", Options{}, "password_env"},
		{"library.example/a", Options{Syntax: "grs-1"}, "use usmarc"},
		{"library.example/a", Options{Query: "title = water"}, "not PQF"},
	} {
		if _, err := New(c.target, c.options); err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s with %+v: got %v, want %q", c.target, c.options, err, c.want)
		}
	}
}
