package mailing

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/report"
)

// linkFolder matches the folders that publish makes: a day, and 130 random bits.
var linkFolder = regexp.MustCompile(`^\d{4}-\d\d-\d\d-[a-z2-7]{26,}$`)

// publish puts an institution's files in a folder of their own, and returns the address of its page.
// It returns "" where there is no base_url.
func (b *batch) publish(ctx context.Context, in report.Institution) (string, error) {
	if b.settings.BaseURL == "" {
		b.job.Log.Warn("the list of findings is too big to attach; raise max_size or set base_url under [mail]", "institution", in.Code)
		return "", nil
	}
	// A preview with no folder writes nothing, so its link leads nowhere.
	if b.DryRun && b.Out == "" {
		return b.settings.BaseURL, nil
	}
	root := b.settings.LinkDir
	if b.DryRun {
		root = filepath.Join(b.Out, "links")
	}
	folder := b.result.Time.Format("2006-01-02-") + strings.ToLower(rand.Text())
	err := hideListing(root)
	if err == nil {
		err = b.writer.Bundle(ctx, filepath.Join(root, folder), in)
	}
	if err != nil {
		return "", job.Unfinished(fmt.Errorf("cannot write the files of %s into link_dir; check that it may be written and that the disk is not full: %w", in.Code, err))
	}
	return b.settings.BaseURL + "/" + folder + "/" + b.writer.FileName(in.Code) + ".html", nil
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
func (b *batch) removeOldLinks() {
	if b.settings.BaseURL == "" || b.settings.KeepLinks.Duration == 0 {
		return
	}
	// There is no folder until a list has been too big.
	entries, _ := os.ReadDir(b.settings.LinkDir)
	for _, entry := range entries {
		info, err := entry.Info()
		expired := err == nil && b.job.Clock.Now().Sub(info.ModTime()) > b.settings.KeepLinks.Duration
		if expired && linkFolder.MatchString(entry.Name()) {
			err = os.RemoveAll(filepath.Join(b.settings.LinkDir, entry.Name()))
		}
		if err != nil {
			b.job.Log.Warn("cannot remove an old folder from link_dir", "error", err)
		}
	}
}
