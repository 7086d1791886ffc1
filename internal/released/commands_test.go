package released

import (
	"regexp"
	"strings"
	"testing"
)

// Each line is a command with all its flags. It is tried, so that an alias or a hidden flag counts as kept.
func TestCommandsAndFlagsAreAccepted(t *testing.T) {
	s := newSite(t)
	for _, line := range releasedLines(t, "commands.txt", func() []string { return commandLines(s, "marcaudit") }) {
		line = strings.TrimPrefix(line, "marcaudit")
		got := s.try(line + " --help")
		if got.status != 0 {
			t.Errorf("marcaudit%s is refused: %s", line, got.stderr)
			continue
		}
		// An unknown subcommand gets the help of its parent.
		command, _, _ := strings.Cut(line, " -")
		if end := strings.LastIndex(command, " "); end >= 0 && got.stdout == s.run(0, command[:end]+" --help") {
			t.Errorf("the command marcaudit%s is gone", command)
		}
	}
}

var (
	commandList = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)(?: (\S+))?  `)
)

// commandLines reads a command and those under it from their help.
func commandLines(s site, command string) []string {
	help := s.run(0, strings.TrimPrefix(command, "marcaudit")+" --help")
	words := []string{command}
	for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
		short, long, value := match[1], match[2], match[3]
		for _, name := range strings.Fields(short + " " + long) {
			words = append(words, flagUses(name, value)...)
		}
	}
	lines := []string{strings.Join(words, " ")}
	if list := commandList.FindStringSubmatch(help); list != nil {
		for entry := range strings.Lines(list[1]) {
			lines = append(lines, commandLines(s, command+" "+strings.Fields(entry)[0])...)
		}
	}
	return lines
}

// flagUses gives a flag each of its choices, or a value that suits a text, a number and a time.
func flagUses(name, placeholder string) []string {
	if placeholder == "" {
		return []string{name}
	}
	if !strings.Contains(placeholder, "|") {
		return []string{name + "=0"}
	}
	var uses []string
	for choice := range strings.SplitSeq(placeholder, "|") {
		uses = append(uses, name+"="+choice)
	}
	return uses
}
