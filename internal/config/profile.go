package config

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
)

// IsProfileFile tells the path of a user's own profile from the name of a built-in one.
func IsProfileFile(profile string) bool { return strings.ContainsAny(profile, `./\`) }

// UseProfile gives the settings a profile, which is a built-in one's name or a file's path.
func UseProfile(s *audit.Settings, profile string) error {
	s.Profile, s.ProfileFile = profile, nil
	if !IsProfileFile(profile) {
		return nil
	}
	text, err := readSettings(profile)
	if err != nil {
		if failed, ok := errors.AsType[*fs.PathError](err); ok {
			err = failed.Err
		}
		return fmt.Errorf("cannot read the profile %s: %w; name your own profile's file, or one of %s",
			profile, err, strings.Join(audit.Profiles(), ", "))
	}
	s.ProfileFile = text
	return nil
}

// checkProfile checks the key profile. An empty value becomes the first of names.
func (a *Auditing) checkProfile(t table, value *string, names []string, locals []audit.LocalRule) {
	if !IsProfileFile(*value) {
		t.oneOf("profile", value, names...)
		return
	}
	*value = strings.TrimSpace(*value)
	t.path(value, "")
	s := audit.Settings{LocalRules: locals}
	err := UseProfile(&s, *value)
	if err == nil {
		_, err = audit.New(s)
	}
	if err == nil {
		a.profileFiles[*value] = s.ProfileFile
		return
	}
	for line := range strings.Lines(err.Error()) {
		t.failf("profile", "%s", strings.TrimSpace(line))
	}
}

// ProfileOf returns the profile of a source, or the general one for a name that is not configured.
func (c *Config) ProfileOf(source string) string {
	if s := c.Sources.Named(source); s != nil && s.Profile != "" {
		return s.Profile
	}
	return c.Profile
}
