package released

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/marcaudit/marcaudit/report"
)

// Users copy the built-in templates and edit them, so whatever the released ones read must stay.
// A template fails only in a branch that runs, so every branch must run.
func TestReleasedTemplatesRenderTodaysData(t *testing.T) {
	templates, branches := markedTemplates(t)
	must(t, report.Options{Templates: templates}.Check())
	ran := renderEverything(t, templates, sampleReports()...)
	for _, b := range branches {
		if !ran[b.mark] {
			t.Errorf("%s:%d: %s no longer runs on any sample report", b.file, b.line, b.action)
		}
	}
}

// documentedBlocks are those that the manual invites users to define again.
var documentedBlocks = []string{"head", "masthead", "intro", "method", "footer", "finding"}

// A user who replaces one file has its blocks called by today's templates, and calls theirs.
func TestEachReleasedTemplateWorksAmongTodays(t *testing.T) {
	templates, branches := markedTemplates(t)
	for _, name := range slices.Sorted(maps.Keys(templates)) {
		t.Run(name, func(t *testing.T) {
			ran := renderEverything(t, fstest.MapFS{name: templates[name]}, laterReport())
			for _, b := range branches {
				if b.file == name && b.isDocumented() && !ran[b.mark] {
					t.Errorf("a user's %s is no longer used", b.action)
				}
			}
		})
	}
}

// branch is a part of a template that may or may not run. It writes its mark when it does.
type branch struct {
	file, action, mark string
	line               int
}

const wholeFile = "file"

func (b branch) isDocumented() bool {
	if b.action == wholeFile {
		name := strings.TrimSuffix(path.Base(b.file), path.Ext(b.file))
		return slices.Contains([]string{"overview", "institution", "rule"}, name)
	}
	defines := func(block string) bool { return strings.Contains(b.action, `define "`+block+`"`) }
	return path.Dir(b.file) == "." && slices.ContainsFunc(documentedBlocks, defines)
}

var (
	branchStart = regexp.MustCompile(`\{\{-? ?(if|else|with|range|define)\b.*?\}\}`)
	branchMark  = regexp.MustCompile(`branch\d+ran`)
	// Neither a missing message nor a missing argument of one is an error to a template.
	missingMessage  = regexp.MustCompile(`\[missing message [^]]*\]`)
	missingArgument = regexp.MustCompile(`no value(>|&gt;).{0,60}`)
)

// markedTemplates returns the released templates with a mark at the start of each branch.
func markedTemplates(t *testing.T) (fstest.MapFS, []branch) {
	marked := fstest.MapFS{}
	var branches []branch
	mark := func(file, action string, line int) string {
		b := branch{file: file, action: action, line: line, mark: fmt.Sprintf("branch%dran", len(branches))}
		branches = append(branches, b)
		return " " + b.mark + " "
	}
	for name, text := range filesIn(t, "testdata/templates") {
		lines := strings.Split(string(text), "\n")
		for i, line := range lines {
			lines[i] = branchStart.ReplaceAllStringFunc(line, func(action string) string { return action + mark(name, action, i+1) })
		}
		source := strings.Join(lines, "\n")
		if (branch{file: name, action: wholeFile}).isDocumented() {
			source = mark(name, wholeFile, 1) + source
		}
		marked[name] = &fstest.MapFile{Data: []byte(source)}
	}
	return marked, branches
}

// renderEverything writes each page and e-mail of the reports, and returns the marks in them.
func renderEverything(t *testing.T, templates fs.FS, reports ...report.Report) map[string]bool {
	var out bytes.Buffer
	for _, r := range reports {
		r.Templates = templates
		w, err := report.New(r)
		must(t, err)
		writePages(t, &out, w, r)
		writeMail(t, &out, w, r)
	}
	missing := slices.Concat(missingMessage.FindAllString(out.String(), -1), missingArgument.FindAllString(out.String(), 3))
	slices.Sort(missing)
	for _, text := range slices.Compact(missing) {
		t.Errorf("a released template shows %q", text)
	}
	ran := map[string]bool{}
	for _, mark := range branchMark.FindAllString(out.String(), -1) {
		ran[mark] = true
	}
	return ran
}

func writePages(t *testing.T, out *bytes.Buffer, w *report.Writer, r report.Report) {
	dir := t.TempDir()
	must(t, w.Folder(t.Context(), dir))
	for name, text := range filesIn(t, dir) {
		if path.Ext(name) == ".html" {
			out.Write(text)
		}
	}
	must(t, w.Overview(out))
	must(t, w.Page(out, r.Institutions[0]))
}

func writeMail(t *testing.T, out *bytes.Buffer, w *report.Writer, r report.Report) {
	write := func(m report.Mail, err error) {
		must(t, err)
		out.WriteString(m.HTML + m.Text)
	}
	attached := report.MailFiles{Page: "report.html", List: "list.xlsx"}
	for _, in := range r.Institutions {
		write(w.InstitutionMail(in, attached))
	}
	write(w.InstitutionMail(r.Institutions[0], report.MailFiles{Link: "https://national.example/list"}))
	write(w.InstitutionMail(r.Institutions[0], report.MailFiles{}))
	write(w.OverviewMail(report.Dispatch{Mailed: 1, TooSoon: 1, Clean: 1, NoAddress: r.Institutions}, attached))
	write(w.OverviewMail(report.Dispatch{Held: true}, report.MailFiles{}))
}
