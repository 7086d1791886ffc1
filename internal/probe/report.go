package probe

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

// maxComment bounds what a server can put on one line.
const maxComment = 400

// Report is what a probe found.
type Report struct {
	facts, warnings, settings []string
	secrets                   []string
	// records are the sample that shows the source's format and language of cataloguing.
	records sample
}

// String returns TOML that can be appended to a configuration: the findings as comments, then the [[source]].
func (r *Report) String() string {
	var text strings.Builder
	for _, fact := range r.facts {
		text.WriteString("# " + fact + "\n")
	}
	for _, warning := range r.warnings {
		text.WriteString("#\n# Warning: " + warning + "\n")
	}
	text.WriteString("\n[[source]]\n" + strings.Join(r.settings, "\n") + "\n")
	return text.String()
}

func (r *Report) fact(label, format string, arguments ...any) {
	r.facts = append(r.facts, fmt.Sprintf("%-12s %s", label+":", r.comment(fmt.Sprintf(format, arguments...))))
}

func (r *Report) warn(format string, arguments ...any) {
	r.warnings = distinct(append(r.warnings, r.comment(fmt.Sprintf(format, arguments...))))
}

// comment keeps a server's words on their line, and from acting on a terminal.
func (r *Report) comment(text string) string {
	return strings.TrimSpace(fmt.Sprintf("%.*s", maxComment, plaintext.Line(r.hide(text))))
}

func (r *Report) hide(text string) string {
	for _, secret := range r.secrets {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "***")
		}
	}
	return text
}

func (r *Report) set(key, value, remark string) { r.setRaw(key, tomlfile.Quote(value), remark) }

func (r *Report) setIfAny(key, value string) {
	if value != "" {
		r.set(key, value, "")
	}
}

func (r *Report) setNumber(key string, value int, remark string) {
	r.setRaw(key, strconv.Itoa(value), remark)
}

func (r *Report) setRaw(key, value, remark string) {
	line := key + " = " + value
	if remark != "" {
		line += "  # " + remark
	}
	r.settings = append(r.settings, line)
}
