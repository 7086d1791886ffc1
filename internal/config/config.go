// Package config reads marcaudit.toml. It names every fault with its line, and what would be right.
package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/marcaudit/marcaudit/internal/text/message"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

// DefaultFile is the configuration that is read when none is named.
const DefaultFile = "marcaudit.toml"

const maxFileSize = 8 << 20

// Config is a checked configuration, with defaults filled in and paths made absolute.
type Config struct {
	Database string `toml:"database"`
	Language string `toml:"language"`
	Auditing
	InstitutionsFile string `toml:"institutions_file"`
	// Institutions holds those of the tables, then those of the file.
	Institutions []Institution `toml:"institution"`
	Sources      Sources       `toml:"source"`
	Schedule     Schedule      `toml:"schedule"`
	Report       Report        `toml:"report"`
	// Mail is nil where nothing is to be mailed.
	Mail  *Mail `toml:"mail"`
	Serve Serve `toml:"serve"`
	// Desk is nil where the service is not to run the desk.
	Desk *Desk `toml:"desk"`
}

// Load reads and checks a configuration file.
func Load(path string) (*Config, error) {
	text, err := readSettings(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no configuration file %s; write one with `marcaudit init`, or name yours with -c", path)
	case errors.Is(err, errTooLarge):
		return nil, fmt.Errorf("%s is over %d MiB, so it is no configuration file; check what -c names", path, maxFileSize>>20)
	case err != nil:
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	return Parse(path, text)
}

var errTooLarge = fmt.Errorf("it is over %d MiB, so it holds something other than settings", maxFileSize>>20)

func readSettings(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if len(text) > maxFileSize {
		return nil, errTooLarge
	}
	return text, err
}

// Parse checks the text of the configuration file at path.
func Parse(path string, text []byte) (*Config, error) {
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	var c Config
	doc := tomlfile.Decode(path, text, &c)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	c.check(table{doc: doc, dir: dir})
	if err := doc.Err(); err != nil {
		return nil, err
	}
	return &c, nil
}

func (c *Config) check(t table) {
	t.path(&c.Database, "marcaudit.db")
	t.oneOf("language", &c.Language, message.Languages...)
	c.checkInstitutions(t)
	c.checkSources(t)
	c.checkAuditing(t)
	c.Schedule.check(t.table("schedule"), c)
	c.Report.check(t.table("report"))
	if c.Mail != nil {
		c.Mail.check(t.table("mail"), c)
	}
	c.Serve.check(t.table("serve"))
	if c.Desk != nil {
		c.Desk.check(t.table("desk"))
	}
}
