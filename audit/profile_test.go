package audit_test

import (
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/audit/internal/profile"
)

func ownProfile(text string) audit.Settings {
	return audit.Settings{Profile: "ours.toml", ProfileFile: []byte(text)}
}

func TestAProfileOfOnesOwnChangesWhatIsFound(t *testing.T) {
	for _, c := range []struct{ profile, field, want string }{
		{"", "020 ## $a9788072292806", "isbn-hyphens warning"},
		{"isbn_hyphens = 'Allow'", "020 ## $a9788072292806", ""},
		{"", "902 ## $a978-80-7229-280-5", "isbn-check-digit error"},
		{"issue_isbns = false", "902 ## $a978-80-7229-280-5", ""},
		{"[rules.series-caption-case]\nenabled = false", "490 0# $aŘeky ;$vSvazek 3", ""},
		{"[rules.series-caption-case]\nseverity = 'error'", "490 0# $aŘeky ;$vSvazek 3", "series-caption-case error"},
		{"", "490 0# $aŘeky ;$vZošit 3", ""},
		{"[words]\ncaptions = ['Zos\u030Cit', '']", "490 0# $aŘeky ;$vZošit 3", "series-caption-case notice"},
		{"[words]\ncaptions = ['zošit']", "490 0# $aŘeky ;$vSvazek 3", "series-caption-case notice"},
		{"[[words.ordinals]]\nirregular = { 'piaty' = 5 }", "490 0# $aŘeky ;$vzv. piaty", "series-number-word warning"},
		{"[local_subfields]\n490 = 'i'", "490 0# $aŘeky$i3", ""},
	} {
		var got []string
		for _, f := range mustAuditor(t, ownProfile("extends = 'cz'\n"+c.profile)).Check(recordOf(t, "cz", c.field)) {
			got = append(got, f.Rule, string(f.Severity))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%q on %s: got %v, want %q", c.profile, c.field, got, c.want)
		}
	}
}

func TestAnEditOfAProfileChangesTheRulesThatItCanAffect(t *testing.T) {
	builtIn := mustAuditor(t, audit.Settings{Profile: "cz"}).Rules()
	for edit, want := range map[string]int{
		"# Only a comment.\nissue_isbns = true": 0,
		"[rules.isbn-label]\nenabled = false":   0,
		"isbn_hyphens = 'allow'":                1,
		"issue_isbns = false":                   len(builtIn),
		"[words]\ncaptions = ['zošit']":         len(builtIn),
		"[words.articles]\nswe = ['Den']":       len(builtIn),
	} {
		changed := 0
		for _, rule := range mustAuditor(t, ownProfile("extends = 'cz'\n"+edit)).Rules() {
			if before, _ := audit.FindRule(builtIn, rule.ID); before.Fingerprint() != rule.Fingerprint() {
				changed++
			}
		}
		if changed != want {
			t.Errorf("%q changes %d rules, want %d", edit, changed, want)
		}
	}
}

func TestSlipsInAProfileAreNamedWithTheirLines(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "ours.toml: extends is missing",
		"extends = 'cs'":                       `ours.toml:1: extends cannot be "cs"; did you mean "cz"?`,
		"extends = 'cz'\nisbn_hyphen = ''":     `ours.toml:2: unknown key "isbn_hyphen"; did you mean "isbn_hyphens"?`,
		"extends = 'cz'\nisbn_hyphens = 'yes'": "ours.toml:2: isbn_hyphens cannot be",
		"extends = 'cz'\n[rules.isbn-labl]\nenabled = true":     `ours.toml:2: there is no rule "isbn-labl"; the nearest is "isbn-label"`,
		"extends = 'cz'\n[rules.isbn-label]\nseverity = 'high'": "ours.toml:3: rule isbn-label cannot have the severity",
		"extends = 'cz'\n[local_subfields]\n008 = 'x'":          `ours.toml:3: local subfields are declared for "008"`,
		"extends = 'cz'\n[words]\ncaptions = 'zošit'":           "ours.toml:3: captions must be a list",
		"extends = 'cz'\n[words]\ncaptions = ['zo\x9ait']":      "ours.toml:3: this line is not in UTF-8",
	} {
		if _, err := audit.New(ownProfile(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestBuiltInProfilesNameOnlyRulesThatExist(t *testing.T) {
	for _, name := range profile.Names {
		for id := range profile.BuiltIn(name).Rules {
			if _, err := audit.FindRule(audit.Rules(), id); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
