package probe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

const starterHead = `# Paths are relative to this file. config.example.toml shows every setting.

database = "marcaudit.db"
profile = %s  # the cataloguing rules: marc21, cz, ua, or a file of your own
language = %s  # of reports and mail: en, cs or uk

# Series, ISBNs, ISSNs and serial links are always checked. This adds all other fields:
# their structure, coded data, the title, 336-338, and the other numbers and links.
# whole_record = true

# The member libraries, in the columns code, name, email and language.
# institutions_file = "libraries.csv"

`

const starterSource = `# Put MARC files into the folder "records". To harvest a server instead,
# replace this table with the one that "marcaudit probe URL" prints.

[[source]]
name = %s
protocol = "file"
url = "records"
`

const starterTail = `
[report]
dir = "reports"
round = "month"  # all reports of a month are one point of the trends

# When "marcaudit serve" audits, reports and mails.
# [schedule]
# report = "0 6 1 * *"
# timezone = "Europe/Prague"

# Without this table no mail is sent.
# [mail]
# host = "smtp.national.example"
# from = "qa@national.example"
# approve = true  # the libraries are mailed only when you run "marcaudit mail"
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

// Starter is what a new configuration says.
type Starter struct {
	// Report gives the source. Without one, the source is a folder of files.
	Report *Report
	// SourceName is that of the folder of files.
	SourceName string
	// Profile is a built-in one's name, or the path of a file from the working folder.
	Profile, Language string
}

// WriteConfig writes a new configuration.
func WriteConfig(path string, s Starter) error {
	source := fmt.Sprintf(starterSource, tomlfile.Quote(cmp.Or(s.SourceName, "union")))
	if s.Report != nil {
		source = s.Report.String()
	}
	if config.IsProfileFile(s.Profile) {
		s.Profile = pathFrom(path, s.Profile)
	}
	head := fmt.Sprintf(starterHead, tomlfile.Quote(cmp.Or(s.Profile, audit.Profiles()[0])), tomlfile.Quote(cmp.Or(s.Language, "en")))
	text := []byte(head + source + starterTail)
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

// pathFrom returns a path as the configuration file must give it.
func pathFrom(configPath, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	dir, dirErr := filepath.Abs(filepath.Dir(configPath))
	target, targetErr := filepath.Abs(path)
	if dirErr != nil || targetErr != nil {
		return path
	}
	// Paths on different drives have no relative form.
	if relative, err := filepath.Rel(dir, target); err == nil {
		return filepath.ToSlash(relative)
	}
	return target
}

// Profile returns the built-in profile that the sampled records' language of cataloguing calls for.
func (r *Report) Profile(ctx context.Context) (string, error) {
	auditor, err := audit.New(audit.Settings{})
	if err != nil {
		return "", err
	}
	records := func(yield func(audit.Input, error) bool) {
		for i, record := range r.records {
			if !yield(audit.Input{Key: int64(i + 1), Record: record}, nil) {
				return
			}
		}
	}
	summary, err := auditor.Run(ctx, audit.Catalogue{Records: records})
	return cmp.Or(summary.BetterProfile, audit.Profiles()[0]), err
}
