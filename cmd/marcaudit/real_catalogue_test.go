package main

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

var gpoRecords = flag.Int("gpo-records", 3000, "how many of the 63,370 GPO records TestRealCatalogue serves")

// peerRecord is MARCXML as encoding/xml reads it, so that nothing of ours vouches for itself.
type peerRecord struct {
	Leader string `xml:"leader"`
	Fields []struct {
		Tag       string `xml:"tag,attr"`
		Ind1      string `xml:"ind1,attr"`
		Ind2      string `xml:"ind2,attr"`
		Text      string `xml:",chardata"`
		Subfields []struct {
			Code  string `xml:"code,attr"`
			Value string `xml:",chardata"`
		} `xml:"subfield"`
	} `xml:",any"`
}

// peerCatalogue is each record as one string, and what a cataloguer would count in them.
type peerCatalogue struct {
	records           []string
	byCreator         map[string]int
	untracedByCreator map[string]int
}

func readByPeer(t *testing.T, collection []byte) peerCatalogue {
	t.Helper()
	var parsed struct {
		Records []peerRecord `xml:"record"`
	}
	if err := xml.Unmarshal(collection, &parsed); err != nil {
		t.Fatal(err)
	}
	c := peerCatalogue{byCreator: map[string]int{}, untracedByCreator: map[string]int{}}
	for _, r := range parsed.Records {
		creator, traced, entry := "unattributed", false, false
		for i, f := range r.Fields {
			if len(f.Subfields) > 0 {
				r.Fields[i].Text = ""
			}
			for _, s := range f.Subfields {
				if f.Tag == "040" && s.Code == "a" && creator == "unattributed" {
					creator = strings.ToUpper(strings.TrimSpace(s.Value))
				}
			}
			traced = traced || f.Tag == "490" && f.Ind1 == "1"
			entry = entry || slices.Contains([]string{"800", "810", "811", "830"}, f.Tag)
		}
		c.byCreator[creator]++
		if traced && !entry {
			c.untracedByCreator[creator]++
		}
		c.records = append(c.records, fmt.Sprintf("%q", r))
	}
	slices.Sort(c.records)
	return c
}

func outputOf(t *testing.T, stdin io.Reader, dir, program string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, stdin, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, &stderr)
	}
	return out
}

func TestRealCatalogue(t *testing.T) {
	t.Run("Czech", func(t *testing.T) {
		collection, err := os.ReadFile(testenv.Data(t, "cz.xml"))
		if err != nil {
			t.Fatal(err)
		}
		runOnZebra(t, "cz", collection)
	})
	t.Run("GPO", func(t *testing.T) {
		dump, err := input.Open(testenv.Data(t, "us-gpo.mrc.xz"))
		if err != nil {
			t.Fatal(err)
		}
		defer dump.Close()
		runOnZebra(t, "marc21", outputOf(t, dump, "", testenv.Program(t, "yaz-marcdump"), "-o", "marcxml", "-L", strconv.Itoa(*gpoRecords), "/dev/stdin"))
	})
}

func runOnZebra(t *testing.T, profile string, collection []byte) {
	dir := t.TempDir()
	write := func(name string, content []byte) string {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	zebra := testenv.StartZebra(t, write("served.xml", collection))
	write("marcaudit.toml", fmt.Appendf(nil, "profile = %q\n[[source]]\nname = 'union'\nprotocol = 'sru'\nurl = %q\ndelay = '0s'\n", profile, zebra.URL))
	outputOf(t, nil, dir, "marcaudit", "run")

	served, exported := readByPeer(t, collection), readByPeer(t, outputOf(t, nil, dir, "marcaudit", "export"))
	if len(served.records) < 700 || len(exported.records) != len(served.records) {
		t.Fatalf("%d records were served and %d exported", len(served.records), len(exported.records))
	}
	for i := range served.records {
		if served.records[i] != exported.records[i] {
			t.Fatalf("  served %s\nexported %s", served.records[i], exported.records[i])
		}
	}
	checkSummary(t, filepath.Join(dir, "reports", "summary.json"), served)

	page := strings.ReplaceAll(openInChromium(t, filepath.Join(dir, "reports", "index.html")), "&nbsp;", " ")
	for creator, records := range served.byCreator {
		shows := func(row string) bool {
			return strings.Contains(row, ">"+creator+"<") && strings.Contains(row, " of "+message.For("en").Number(records)+"<")
		}
		if records >= 10 && creator != "unattributed" && !slices.ContainsFunc(strings.Split(page, "<tr"), shows) {
			t.Errorf("the overview does not show %s with its %d records", creator, records)
		}
	}
}

// openInChromium returns the page as it stands after its scripts have run.
func openInChromium(t *testing.T, path string) string {
	t.Helper()
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=" + t.TempDir(), "--dump-dom"}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	return string(outputOf(t, nil, "", testenv.Program(t, "chromium"), append(args, "file://"+path)...))
}

func checkSummary(t *testing.T, path string, served peerCatalogue) {
	t.Helper()
	var summary struct {
		Records      int
		Institutions []struct {
			Code    string
			Records int
			Rules   map[string]struct{ Failing int }
		}
	}
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &summary)
	}
	if err != nil || summary.Records != len(served.records) || len(summary.Institutions) != len(served.byCreator) {
		t.Fatalf("the summary has %d records and %d institutions: %v", summary.Records, len(summary.Institutions), err)
	}
	for _, i := range summary.Institutions {
		if untraced := i.Rules["series-untraced"].Failing; i.Records != served.byCreator[i.Code] || untraced != served.untracedByCreator[i.Code] {
			t.Errorf("%s has %d records, %d untraced; want %d, %d", i.Code, i.Records, untraced, served.byCreator[i.Code], served.untracedByCreator[i.Code])
		}
	}
}
