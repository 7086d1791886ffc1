package desk_test

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// englishWord finds words that any English sentence has, and that the test's catalogue lacks.
var englishWord = regexp.MustCompile(`(?i)(?:^|\s)(the|and|of|is|not|with|for|records?|river|studies|indicator|overview|answered)(?:$|[\s.,:;])`)

// readerText leaves out of a page what is folded away as technical details, and the settings to copy.
func readerText(node *html.Node) string {
	isDetail := node.Data == "ul" && attribute(node, "lang") == "en"
	if node.Type == html.ElementNode && (isDetail || node.Data == "style" || node.Data == "script" || node.Data == "pre") {
		return ""
	}
	if node.Type == html.TextNode {
		return node.Data + " "
	}
	text := attribute(node, "aria-label") + " " + attribute(node, "placeholder") + " "
	for child := range node.ChildNodes() {
		text += readerText(child)
	}
	return text
}

func TestLibrariansReadNoEnglish(t *testing.T) {
	for _, language := range message.Languages[1:] {
		t.Run(language, func(t *testing.T) {
			s := jobtest.NewMailSite(t, "send_incomplete = true\n")
			s.Reconfigure("source = [", fmt.Sprintf("language = %q\nsource = [{name = 'lost', protocol = 'file', url = 'lost.mrc'}, "+
				"{name = 'cut', protocol = 'file', url = 'cut.xml'}, ", language))
			s.WriteCatalogue("...")
			whole, err := os.ReadFile(filepath.Join(s.Dir, "catalogue.xml"))
			s.Must(err)
			cut := strings.ReplaceAll(string(whole[:len(whole)-100]), " of ", " ")
			s.Must(os.WriteFile(filepath.Join(s.Dir, "cut.xml"), []byte(cut), 0o600))
			record := book("a1", "AAA", "Mlýny", wrongISBN, "490 1# $aSpisy")
			s.Must(os.WriteFile(filepath.Join(s.Dir, "catalogue.xml"), []byte(record), 0o600))
			if s.Jobs.Harvest.Run(t.Context(), harvesting.Options{}) == nil {
				t.Fatal("no harvest failed")
			}
			s.Must(s.Jobs.Audit.Run(t.Context()))
			s.Must(s.Jobs.Report.Run(t.Context()))
			s.SendMail(mailing.Options{})

			words := message.For(language)
			causes := []string{words.Text("cause.no-file"), words.Text("cause.damaged")}
			read := func(name, page string, want ...string) {
				root, err := html.Parse(strings.NewReader(page))
				s.Must(err)
				text := strings.Join(strings.Fields(readerText(root)), " ")
				if at := englishWord.FindStringIndex(text); at != nil {
					t.Errorf("%s has English: %q", name, text[max(at[0]-40, 0):min(at[1]+40, len(text))])
				}
				s.Contains(text, want...)
			}
			readFile := func(path string, want ...string) {
				page, err := os.ReadFile(path)
				s.Must(err)
				read(path, string(page), want...)
			}

			readFile(s.Jobs.Report.IndexPage(), causes...)
			rulePages, err := filepath.Glob(filepath.Join(s.Jobs.Report.Dir, "*", "series-untraced.html"))
			if err != nil || len(rulePages) == 0 {
				t.Fatalf("there is no page of the rule: %v", err)
			}
			readFile(rulePages[0], words.Example("", "River studies"))

			team, library := s.SMTP.MessagesFor(jobtest.TeamAddress)[0], s.SMTP.MessagesFor(jobtest.AddressA)[0]
			read("the team's mail", team.HTML, causes...)
			read("the team's text", team.Text, causes...)
			read("the library's mail", library.HTML)
			read("the library's text", library.Text)
			read("the library's page", string(library.Files["AAA-2026-05-01.html"]), "Mlýny")

			status, err := s.Jobs.Status.Read(t.Context())
			s.Must(err)
			var text strings.Builder
			s.Must(status.WriteText(&text, language))
			s.Contains(text.String(), append(causes, words.Text("status.not-serving"))...)

			c := openDesk(s)
			read("the desk", c.get("/").body, causes...)
			id := c.get("/findings").findings()[0]
			c.upload("/answers/import", nil, "back.csv", []byte("Finding ID,Answer\n"+id+",Right\n")).submit("/answers/accept")
			for _, path := range []string{"/findings", "/findings/" + id, "/answers", "/libraries", "/mail", "/preview?library=AAA", "/nowhere"} {
				read(path, c.get(path).body)
			}
			read("/check", c.upload("/check", url.Values{"text": {"Mlýny a voda"}}, "", nil).body, words.Text("cause.not-marc"))
		})
	}
}
