//go:build unix

package main

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/marcaudit/marcaudit/internal/mail/mailtest"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/testenv/marcfile"
	"github.com/marcaudit/marcaudit/marc"
)

var (
	codeBlock    = regexp.MustCompile("(?ms)^```(sh|toml)\n(.*?)^```")
	untilStopped = regexp.MustCompile(` (desk|serve)$`)
)

// manualReader does what the manual says, in a folder of its own. Only the addresses of servers are replaced.
type manualReader struct {
	*mailedSite
	addresses *strings.Replacer
	// unread holds, by heading, the sections of the open page that have something to do.
	unread map[string]string
	// mailSeen is how many messages had arrived at the last look.
	mailSeen int
}

func newManualReader(s *mailedSite, catalogue string) *manualReader {
	host, port, _ := strings.Cut(s.mailpit.Address, ":")
	relay := fmt.Sprintf("%q\nport = %s\nca_file = %q", host, port, s.mailpit.CAFile)
	addresses := strings.NewReplacer("https://catalogue.example/sru", catalogue, `"smtp.national.example"`, relay)
	return &manualReader{mailedSite: s, addresses: addresses}
}

func (r *manualReader) open(page string) {
	text, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", page))
	r.must(err)
	r.unread = map[string]string{}
	for section := range strings.SplitSeq(r.addresses.Replace(string(text)), "\n## ") {
		if heading, body, _ := strings.Cut(section, "\n"); codeBlock.MatchString(body) {
			r.unread[heading] = body
		}
	}
}

func (r *manualReader) expectAllRead() {
	r.t.Helper()
	if len(r.unread) > 0 {
		r.t.Errorf("these sections were not tried: %q", slices.Sorted(maps.Keys(r.unread)))
	}
}

// follow adds a section's settings and runs its commands, which must succeed and between them say all the phrases.
func (r *manualReader) follow(heading string, phrases ...string) {
	r.t.Helper()
	section, found := r.unread[heading]
	if !found {
		r.t.Fatalf("the page has no section %q with commands", heading)
	}
	delete(r.unread, heading)
	var said strings.Builder
	for _, block := range codeBlock.FindAllStringSubmatch(section, -1) {
		if block[1] == "toml" {
			r.addSettings(block[2])
			continue
		}
		for line := range strings.Lines(block[2]) {
			said.WriteString(r.enter(strings.TrimSpace(line)))
		}
	}
	for _, phrase := range phrases {
		if !strings.Contains(said.String(), phrase) {
			r.t.Fatalf("the commands of %q do not say %q:\n%s", heading, phrase, &said)
		}
	}
}

// addSettings puts each paragraph under its table's heading, or at the end if the file lacks that, or else at the top.
func (r *manualReader) addSettings(block string) {
	text := r.read("marcaudit.toml")
	for paragraph := range strings.SplitSeq(block, "\n\n") {
		table, _, _ := strings.Cut(paragraph, "\n")
		switch {
		case !strings.HasPrefix(table, "["):
			text = paragraph + "\n" + text
		case strings.Contains(text, "\n"+table+"\n"):
			text = strings.Replace(text, "\n"+table+"\n", "\n"+paragraph+"\n", 1)
		default:
			text += paragraph + "\n"
		}
	}
	r.write("marcaudit.toml", text)
}

func (r *manualReader) enter(line string) string {
	r.t.Helper()
	if untilStopped.MatchString(line) {
		return r.startAndStop(line)
	}
	output, err := r.command(line).CombinedOutput()
	if err != nil {
		r.t.Fatalf("%s: %v\n%s", line, err, output)
	}
	return string(output)
}

func (r *manualReader) startAndStop(line string) string {
	r.write("running.log", "")
	command := r.command("exec " + line + " >>running.log 2>&1")
	// Without a screen, the desk opens no browser.
	command.Env = append(command.Env, "DISPLAY=", "WAYLAND_DISPLAY=")
	r.must(command.Start())
	mailtest.Eventually(r.t, line, func() bool { return strings.Contains(r.read("running.log"), "\n") })
	r.terminate(command)
	return r.read("running.log")
}

func (r *manualReader) read(name string) string {
	text, err := os.ReadFile(filepath.Join(r.dir, name))
	r.must(err)
	return string(text)
}

func (r *manualReader) write(name, text string) {
	r.must(os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o600))
}

func (r *manualReader) saveSheet(name string, rows [][]string) {
	book := excelize.NewFile()
	for i, row := range rows {
		r.must(book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	r.must(errors.Join(book.SaveAs(filepath.Join(r.dir, name)), book.Close()))
}

// expectNewMail compares the recipients, in any order, of what has arrived since the last call.
func (r *manualReader) expectNewMail(want ...string) map[string]mailtest.Message {
	r.t.Helper()
	messages := r.mailpit.Messages()[r.mailSeen:]
	r.mailSeen += len(messages)
	var got []string
	byRecipient := map[string]mailtest.Message{}
	for _, m := range messages {
		got = append(got, m.To)
		byRecipient[m.To] = m
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		r.t.Fatalf("mail went to %q, not to %q", got, want)
	}
	return byRecipient
}

const (
	teamAddress    = "qa@national.example"
	townAddress    = "catalogue@town.example"
	collegeAddress = "library@college.example"
)

var memberLibraries = [][]string{
	{"Code", "Name", "Email", "Language"},
	{"AAA001", "Example Town Library", townAddress, "en"},
	{"BBB002", "Example College", collegeAddress, "cs"},
}

// manualBook returns a record of the catalogue whose findings have the IDs that the manual gives.
func manualBook(id, library, isbn string) marc.Record {
	subfieldA := func(text string) marc.Subfield { return marc.Subfield{Code: 'a', Value: text} }
	return marc.NewRecord("00000nam a2200000 i 4500", marc.ControlField("001", id),
		marc.DataField("020", ' ', ' ', subfieldA(isbn)),
		marc.DataField("040", ' ', ' ', subfieldA(library)),
		marc.DataField("245", '0', '0', subfieldA("A book")))
}

func manualCatalogue() []marc.Record {
	return []marc.Record{
		manualBook("000123", "AAA001", "9780160833084"),
		manualBook("000124", "AAA001", "9780306406158"),
		manualBook("000125", "AAA001", "9780252693794"),
		manualBook("000126", "BBB002", "ISBN 9780252693793"),
		manualBook("000127", "CCC003", "9780306406157"),
	}
}

func (r *manualReader) saveDump(name string, records []marc.Record) {
	var dump bytes.Buffer
	writer := marc.NewWriter(&dump, marc.ISO2709)
	for _, record := range records {
		r.must(writer.Write(record))
	}
	r.must(writer.Close())
	r.write(name, dump.String())
}

// setUp follows Getting started from the configuration to the first mailing.
func (r *manualReader) setUp() {
	r.t.Helper()
	r.saveSheet("libraries.xlsx", memberLibraries)
	r.write("smtp-password.txt", mailtest.Password+"\n")
	r.follow("2. Describe your catalogue", "Wrote marcaudit.toml")
	r.follow("3. Read the first report", "complete", "Example College")
	r.expectNewMail()
	r.follow("4. Mail it")
	r.expectNewMail("you@national.example", teamAddress, townAddress, collegeAddress)
}

func TestGettingStartedWorksAsWritten(t *testing.T) {
	s := newMailedSite(t)
	r := newManualReader(s, testenv.StartZebra(t, marcfile.XML(t, slices.Values(manualCatalogue()))).URL)
	r.open("getting-started.md")
	r.setUp()
	page := r.read("reports/institutions/AAA001.html")
	for _, setting := range []string{"https://catalogue.example/record/000123", "Example Union Catalogue", teamAddress} {
		if !strings.Contains(page, setting) {
			t.Errorf("the library's page lacks %q", setting)
		}
	}
	r.follow("5. Leave it running", "service started")
	if testing.Short() {
		t.Skip("the demo is slow under the race detector")
	}
	r.follow("1. See what you will get", "marcaudit-demo/reports/index.html", "http://127.0.0.1:")
	r.expectAllRead()
}

func TestEveryMonthWorksAsWritten(t *testing.T) {
	r := newManualReader(newMailedSite(t), "export.mrc")
	records := manualCatalogue()
	r.saveDump("export.mrc", records)
	r.open("getting-started.md")
	r.setUp()

	r.passMonth()
	records[3] = manualBook("000126", "BBB002", "9780252693793")
	r.saveDump("export.mrc", records)
	r.open("every-month.md")
	r.follow("Read and approve", "bcg81z8x59")
	report := r.expectNewMail(teamAddress, townAddress, collegeAddress)[townAddress]
	if strings.Contains(report.Text, "9780160833084") || !strings.Contains(report.Text, "9780306406158") {
		t.Errorf("the report should lack only the waived finding:\n%s", report.Text)
	}

	r.saveSheet("AAA001.xlsx", [][]string{{"Finding ID", "Answer"}, {"4dnpmf1d7y", "Right"}, {"722rgwnpmd", "Right"}})
	r.follow("Answer an objection", "To decide: 2")

	r.saveSheet("libraries.xlsx", slices.Concat(memberLibraries, [][]string{{"CCC003", "Example Museum", "books@museum.example"}}))
	r.follow("Add a library", "Example Museum")
	r.expectNewMail(teamAddress, "books@museum.example")

	r.follow("Send a report again", collegeAddress)
	if report := r.expectNewMail(townAddress)[townAddress]; !strings.Contains(report.Text, "A misprinted ISBN") {
		t.Errorf("the report does not say why an answer was rejected:\n%s", report.Text)
	}

	r.saveDump("new-export.mrc", records[:4])
	r.follow("Replace a dump")
	r.run("marcaudit status", exitDone, "Of 4 records")

	r.follow("Take a trial out of the trends", "index.html")
	r.expectAllRead()
}
