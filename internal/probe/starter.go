package probe

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/marcaudit/marcaudit/internal/config"
)

const starterHead = `# Paths are relative to this file. config.example.toml shows every setting.

database = "marcaudit.db"
profile = "marc21"  # the cataloguing rules: marc21, cz or ua
language = "en"     # of reports and mail: en, cs or uk

# The member libraries, in the columns code, name, email and language.
# institutions_file = "libraries.csv"

`

const starterSource = `# Put MARC files into the folder "records". To harvest a server instead,
# replace this table with the one that "marcaudit probe URL" prints.

[[source]]
name = "union"
protocol = "file"
url = "records"
`

const starterTail = `
[report]
dir = "reports"

# When "marcaudit serve" audits, reports and mails.
# [schedule]
# report = "0 6 1 * *"
# timezone = "Europe/Prague"

# Without this table no mail is sent.
# [mail]
# host = "smtp.national.example"
# from = "qa@national.example"
`

// CheckAbsent returns the error that [WriteConfig] would give for a file that exists, so that no probe is wasted.
func CheckAbsent(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return exists(path)
	}
	return nil
}

func exists(path string) error {
	return fmt.Errorf("%s exists already and is left as it is; name another file with -c, or add a source to it from `marcaudit probe URL`", path)
}

// WriteConfig writes a new configuration with the report's source, or with a source of files if it is nil.
func WriteConfig(path string, report *Report) error {
	source := starterSource
	if report != nil {
		source = report.String()
	}
	text := []byte(starterHead + source + starterTail)
	if _, err := config.Parse(path, text); err != nil {
		return fmt.Errorf("nothing was written, since the file would not load: %w", err)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot write the configuration: %w", err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return exists(path)
	} else if err != nil {
		return fmt.Errorf("cannot write the configuration: %w", err)
	}
	_, err = file.Write(text)
	err = errors.Join(err, file.Close())
	if err != nil {
		return errors.Join(fmt.Errorf("cannot write the configuration: %w", err), os.Remove(path))
	}
	return nil
}
