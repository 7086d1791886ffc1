//go:build manual

package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// Only scripts/package builds with this command, so that the program carries no Markdown converter.
func init() {
	commands = append(commands, func(*app) *cobra.Command {
		return &cobra.Command{
			Use:    "manual DIR",
			Hidden: true,
			Args:   arguments(1, 1),
			RunE: func(cmd *cobra.Command, args []string) error {
				root := cmd.Root()
				root.DisableAutoGenTag = true
				return doc.GenManTree(root, &doc.GenManHeader{Source: "marcaudit " + programVersion(), Manual: "marcaudit manual"}, args[0])
			},
		}
	})
}
