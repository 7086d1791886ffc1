package probe

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/marc"
)

// sampledRecords is how many records of files are read to tell what they are.
const sampledRecords = 5000

var recordFile = regexp.MustCompile(`(?i)\.(mrc|marc|iso|xml|marcxml|mrk|json|jsonl|seq|txt|dat|gz|xz|bz2|zip|tar|tgz)$`)

// NamesFiles tells a file, a folder or a pattern from the address of a server.
func NamesFiles(address string) bool {
	if _, err := os.Stat(address); err == nil {
		return true
	}
	return !anyScheme.MatchString(address) && (recordFile.MatchString(address) || strings.Contains(address, "*"))
}

// Files reads the first records of files, and returns their source for the configuration at configPath.
func Files(pattern, sourceName, configPath string) (*Report, error) {
	paths, err := input.Files(pattern)
	if err != nil {
		return nil, err
	}
	var records sample
	for _, path := range paths {
		records, err = appendSample(records, path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	if len(records) == 0 {
		return nil, fmt.Errorf("no record in %s can be read; `marcaudit check` on it tells why", pattern)
	}
	r := &Report{}
	r.set("name", sourceName, "")
	r.set("protocol", config.File, "")
	r.set("url", pathFrom(configPath, pattern), "")
	records.describe(r, "files")
	return r, nil
}

func appendSample(records sample, path string) (sample, error) {
	for part, err := range input.Parts(path) {
		if err != nil || len(records) >= sampledRecords {
			return records, err
		}
		if part.PassedOver != "" {
			continue
		}
		reader := marc.NewReader(part.Content, marc.ReadOptions{})
		for len(records) < sampledRecords {
			record, err := reader.Read()
			_, unreadable := errors.AsType[*marc.RecordError](err)
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil && !unreadable {
				return records, err
			}
			if err == nil {
				records = append(records, record)
			}
		}
	}
	return records, nil
}
