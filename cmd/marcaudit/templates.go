package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/templates"
)

func init() { commands = append(commands, templatesCommand) }

func templatesCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "templates DIR",
		Short: "Write the built-in templates of the pages and the mail, to edit them",
		Long: `Write the built-in templates into a folder that templates under [report] can
name, and print their paths. A file that is there already is kept. Delete the
files that you do not change, so that they follow later releases.`,
		Example: `  marcaudit templates our-templates`,
		Args:    arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			pages, pagesErr := fs.Glob(templates.FS, "report/*")
			mail, mailErr := fs.Glob(templates.FS, "mail/*")
			if err := errors.Join(pagesErr, mailErr); err != nil {
				return err
			}
			log := a.options().Log
			for _, name := range slices.Concat(mail, pages) {
				path := filepath.Join(args[0], strings.TrimPrefix(name, "report/"))
				if _, err := os.Lstat(path); err == nil {
					log.Warn("kept the file that is there; delete it to get the built-in one", "path", path)
					continue
				}
				if err := writeTemplate(name, path); err != nil {
					return fmt.Errorf("cannot write the templates; check that %s is a folder that you may write to: %w", args[0], err)
				}
				fmt.Println(path)
			}
			return nil
		},
	}
}

func writeTemplate(name, path string) error {
	text, err := templates.FS.ReadFile(name)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(path, text, 0o644); err != nil {
		// The next try would keep half a file.
		return errors.Join(err, os.RemoveAll(path))
	}
	return nil
}
