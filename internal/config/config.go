// Package config reads marcaudit.toml. It names every fault with its line, and what would be right.
package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/marcaudit/marcaudit/internal/text/message"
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
}

// Load reads and checks a configuration file.
func Load(path string) (*Config, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no configuration file %s; write one with `marcaudit init`, or name yours with -c", path)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	if len(text) > maxFileSize {
		return nil, fmt.Errorf("%s is over %d MiB, so it is no configuration file; check what -c names", path, maxFileSize>>20)
	}
	return Parse(path, text)
}

// Parse checks the text of the configuration file at path.
func Parse(path string, text []byte) (*Config, error) {
	text, err := toUTF8(path, text)
	if err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	doc := &document{path: path, dir: dir, lines: map[string]int{}}
	var c Config
	if doc.decode(text, &c); len(doc.faults) == 0 {
		c.check(table{doc: doc})
	}
	if err := doc.err(); err != nil {
		return nil, err
	}
	return &c, nil
}

// toUTF8 obeys a byte-order mark, which Windows editors write.
func toUTF8(path string, text []byte) ([]byte, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return nil, fmt.Errorf("%s:%d: this line is not in UTF-8; save the file again with the encoding UTF-8", path, i+1)
		}
	}
	return text, nil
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
}
