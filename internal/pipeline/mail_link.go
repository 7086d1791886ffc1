package pipeline

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/report"
)

// linkFolder matches the folders that publish makes: a day, and 130 random bits.
var linkFolder = regexp.MustCompile(`^\d{4}-\d\d-\d\d-[a-z2-7]{26,}$`)

// publish puts an institution's files in a folder of their own, and returns the address of its page.
// It returns "" where there is no base_url.
func (m *mailing) publish(ctx context.Context, in report.Institution) (string, error) {
	if m.settings.BaseURL == "" {
		m.p.log.Warn("the list of findings is too big to attach; raise max_size or set base_url under [mail]", "institution", in.Code)
		return "", nil
	}
	root := m.settings.LinkDir
	if m.DryRun {
		root = filepath.Join(m.Out, "links")
	}
	folder := m.result.Time.Format("2006-01-02-") + strings.ToLower(rand.Text())
	err := hideListing(root)
	if err == nil {
		err = m.writer.Bundle(ctx, filepath.Join(root, folder), in)
	}
	if err != nil {
		return "", Unfinished(fmt.Errorf("cannot write the files of %s into link_dir; check that it may be written and that the disk is not full: %w", in.Code, err))
	}
	return m.settings.BaseURL + "/" + folder + "/" + m.writer.FileName(in.Code) + ".html", nil
}

// hideListing gives a folder an empty index page, since a web server may otherwise list what it holds.
func hideListing(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	index, err := os.OpenFile(filepath.Join(dir, "index.html"), os.O_CREATE|os.O_RDONLY, 0o644)
	if err != nil {
		return err
	}
	return index.Close()
}

// removeOldLinks removes the folders that publish made more than keep_links ago.
func (m *mailing) removeOldLinks() {
	if m.settings.BaseURL == "" || m.settings.KeepLinks.Duration == 0 {
		return
	}
	// There is no folder until a list has been too big.
	entries, _ := os.ReadDir(m.settings.LinkDir)
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && linkFolder.MatchString(entry.Name()) && m.p.now().Sub(info.ModTime()) > m.settings.KeepLinks.Duration {
			err = os.RemoveAll(filepath.Join(m.settings.LinkDir, entry.Name()))
		}
		if err != nil {
			m.p.log.Warn("cannot remove an old folder from link_dir", "error", err)
		}
	}
}
