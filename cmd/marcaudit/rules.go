package main

import (
	"cmp"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/terminal/rulebook"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

func init() { commands = append(commands, newRules) }

// ruleListing is the rules command with its flags.
type ruleListing struct {
	*app
	profile, format, language string
	wholeRecord               bool
}

func newRules(a *app) *cobra.Command {
	l := &ruleListing{app: a, format: "text"}
	cmd := &cobra.Command{
		Use:   "rules [ID]",
		Short: "List the rules, or explain one",
		Long: `Rules lists every built-in rule. With an ID it gives that rule's reason, its
source, and a wrong and a right example. With --profile, --whole-record or -c it
shows only the rules that are on, with the severities in force and the local
rules.`,
		Example: `  marcaudit rules
  marcaudit rules series-untraced --language cs
  marcaudit rules --profile cz --format json`,
		Args: arguments(0, 1),
		RunE: l.run,
		ValidArgsFunction: func(*cobra.Command, []string, string) (ids []string, _ cobra.ShellCompDirective) {
			for _, rule := range audit.Rules() {
				ids = append(ids, rule.ID)
			}
			return ids, cobra.ShellCompDirectiveNoFileComp
		},
	}
	profileFlag(cmd, &l.profile, "list only the rules of this cataloguing practice")
	choiceFlag(cmd, &l.format, "format", "the form of the list", "text", "json")
	choiceFlag(cmd, &l.language, "language", "the language of titles and reasons (default en, or the configured one)", message.Languages...)
	cmd.Flags().BoolVar(&l.wholeRecord, "whole-record", false, "list the rules that are on when the whole record is checked")
	return cmd
}

func (l *ruleListing) run(cmd *cobra.Command, args []string) error {
	rules := audit.Rules()
	if configured := cmd.Flags().Changed("config"); configured || l.profile != "" || l.wholeRecord {
		settings, language, err := l.auditSettings(configured, l.profile)
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("whole-record") {
			settings.WholeRecord = l.wholeRecord
		}
		auditor, err := audit.New(settings)
		if err != nil {
			return err
		}
		l.language = cmp.Or(l.language, language)
		if len(args) == 0 {
			rules = nil
		}
		// A rule that is off can still be looked up by its ID.
		rules = append(auditor.Rules(), rules...)
	}
	book := rulebook.New(os.Stdout, l.language)
	if len(args) == 0 {
		if l.format == "json" {
			return book.ListJSON(rules)
		}
		return book.List(rules)
	}
	rule, err := audit.FindRule(rules, args[0])
	if err != nil {
		return err
	}
	if l.format == "json" {
		return book.ExplainJSON(rule)
	}
	return book.Explain(rule)
}

// auditSettings is for the commands that read the configuration only if -c names it.
// It returns the configured language too. A profile overrides the configured one.
func (a *app) auditSettings(configured bool, profile string) (settings audit.Settings, language string, err error) {
	if configured {
		loaded, err := config.Load(a.configPath)
		if err != nil {
			return settings, "", err
		}
		settings, language = loaded.AuditSettings(nil, time.Now()), loaded.Language
	}
	if profile != "" {
		err = config.UseProfile(&settings, profile)
	}
	return settings, language, err
}
