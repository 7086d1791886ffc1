package config

import (
	"cmp"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/institutions"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// Institution is a member library.
type Institution struct {
	Code     string   `toml:"code"`
	Name     string   `toml:"name"`
	Email    []string `toml:"email"`
	Language string   `toml:"language"`
	Aliases  []string `toml:"aliases"`
}

func (c *Config) checkInstitutions(top table) {
	codes := codeOwners{}
	for n := range c.Institutions {
		i, t := &c.Institutions[n], top.item("institution", n)
		i.Code, i.Language = strings.TrimSpace(i.Code), cmp.Or(i.Language, c.Language)
		t.oneOf("language", &i.Language, message.Languages...)
		if t.required("code", i.Code, "AAA001") {
			codes.claim(t, "code", n, i.Code)
		}
		codes.claim(t, "aliases", n, i.Aliases...)
		checkAddresses(t, "email", *i)
	}
	top.path(&c.InstitutionsFile, "")
	if c.InstitutionsFile == "" {
		return
	}
	rows, err := institutions.Read(c.InstitutionsFile)
	if err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			top.failf("institutions_file", "%s", line)
		}
	}
	for _, row := range rows {
		i := Institution(row)
		i.Language = cmp.Or(i.Language, c.Language)
		codes.claim(top, "institutions_file", len(c.Institutions), append([]string{i.Code}, i.Aliases...)...)
		checkAddresses(top, "institutions_file", i)
		c.Institutions = append(c.Institutions, i)
	}
}

func checkAddresses(t table, key string, i Institution) {
	for _, address := range i.Email {
		if _, err := mail.ParseAddress(address); err != nil {
			t.failf(key, "the email of %s: %v", i.Code, err)
		}
	}
}

// codeOwners gives the position of the institution that has each code or alias, in lower case.
type codeOwners map[string]int

func (owners codeOwners) claim(t table, key string, institution int, codes ...string) {
	for _, code := range codes {
		lower := strings.ToLower(strings.TrimSpace(code))
		owner, taken := owners[lower]
		switch {
		case lower == audit.Unattributed || lower == audit.OtherAgencies:
			t.failf(key, "%q is the name of a row in the report, and cannot be a code; use the library's own", code)
		case taken && owner != institution:
			t.failf(key, "the code %q is given to two institutions; keep it for one", code)
		}
		owners[lower] = institution
	}
}
