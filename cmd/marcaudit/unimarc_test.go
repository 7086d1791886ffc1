package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/testenv"
	"github.com/marcaudit/marcaudit/internal/testenv/marcfile"
	"github.com/marcaudit/marcaudit/marc"
)

var frenchSerials = flag.Int("french-serials", 500, "how many of the French serials to serve from Zebra")

func mustRead(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func mustWrite(t *testing.T, content []byte, path ...string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(path...), content, 0o600); err != nil {
		t.Fatal(err)
	}
}

func unpacked(t *testing.T, path string) []byte {
	return outputOf(t, nil, "", testenv.Program(t, "xz"), "--decompress", "--stdout", path)
}

// findingIDs returns those in JSON lines, sorted.
func findingIDs(t *testing.T, lines []byte) (ids []string) {
	for line := range bytes.Lines(lines) {
		var finding struct{ ID string }
		if err := json.Unmarshal(line, &finding); err != nil {
			t.Fatal(err)
		}
		ids = append(ids, finding.ID)
	}
	slices.Sort(ids)
	return ids
}

type summaryFigures struct {
	Records, Open, New int
	RulesChanged       bool `json:"rules_changed"`
}

func figuresIn(t *testing.T, dir string) (figures summaryFigures) {
	if err := json.Unmarshal(mustRead(t, dir, "reports", "summary.json"), &figures); err != nil {
		t.Fatal(err)
	}
	return figures
}

// numberedSerials leaves out those that Zebra cannot hold, for having no 001 or that of another.
func numberedSerials(t *testing.T) (records []marc.Record) {
	reader := marc.NewReader(bytes.NewReader(unpacked(t, testenv.Data(t, "unimarc/fr-sciencespo-serials.mrc.xz"))), marc.ReadOptions{})
	seen := map[string]bool{"": true}
	for len(records) < *frenchSerials {
		r, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			t.Fatal(err)
		}
		if !seen[r.ControlNumber()] {
			seen[r.ControlNumber()], records = true, append(records, r)
		}
	}
	return records
}

func TestFrenchSerialsGoFromZebraToTheReport(t *testing.T) {
	if testing.Short() {
		t.Skip("it harvests real records")
	}
	records := numberedSerials(t)
	served := marcfile.XML(t, slices.Values(records))
	zebra := testenv.StartZebra(t, served)
	// The status of check is 1, since it finds errors.
	checked, _ := exec.CommandContext(t.Context(), "marcaudit", "check", "--format", "jsonl", served).Output()
	want := findingIDs(t, checked)
	if len(want) < 20 {
		t.Fatalf("check finds only %d faults", len(want))
	}

	for name, source := range map[string]string{"SRU": zebra.URL, "Z39.50": zebra.Address + "/Default", "UNIMARC syntax": ""} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			settings := fmt.Sprintf("[[source]]\nname = 'union'\nprotocol = 'z3950'\nurl = '%s/Default'\nsyntax = 'unimarc'\n", zebra.Address)
			if source != "" {
				outputOf(t, nil, dir, "marcaudit", "init", "--delay", "0s", source)
				settings = string(mustRead(t, dir, "marcaudit.toml"))
			}
			mustWrite(t, []byte(strings.Replace(settings, "[[source]]\n", "[[source]]\ndelay = '0s'\n", 1)), dir, "marcaudit.toml")
			outputOf(t, nil, dir, "marcaudit", "run")

			got := findingIDs(t, outputOf(t, nil, dir, "marcaudit", "findings", "--format", "jsonl"))
			if figures := figuresIn(t, dir); figures.Records != len(records) || !slices.Equal(got, want) {
				t.Errorf("%d of %d records, with %d of %d findings", figures.Records, len(records), len(got), len(want))
			}
			page := string(mustRead(t, dir, "reports", "rules", "issn-label.html"))
			if !strings.Contains(page, "UNIMARC Bibliographic") || strings.Contains(page, "MARC 21") {
				t.Error("the rule's page is not worded for UNIMARC")
			}
			t.Logf("%d records, %d findings", len(records), len(got))
		})
	}
}

// The first release wrote the database from the same invented records. Each has a wrong ISSN. It stored the
// one in UTF-8 as it is, misread the title of one in ISO 5426, and could not read the other.
func TestWhatTheFirstReleaseDidNotCheckIsNotNew(t *testing.T) {
	for _, commands := range [][]string{{"run"}, {"audit", "run"}} {
		dir := t.TempDir()
		records := mustRead(t, "testdata", "unimarc.mrc")
		mustWrite(t, records, dir, "unimarc.mrc")
		mustWrite(t, unpacked(t, filepath.Join("testdata", "unimarc-first-release.db.xz")), dir, "marcaudit.db")
		mustWrite(t, []byte("[[source]]\nname = 'union'\nprotocol = 'file'\nurl = 'unimarc.mrc'\n"), dir, "marcaudit.toml")
		for _, command := range commands {
			outputOf(t, nil, dir, "marcaudit", command)
		}
		if got := figuresIn(t, dir); got != (summaryFigures{Records: 3, Open: 3, RulesChanged: true}) {
			t.Errorf("after %v: %+v", commands, got)
		}
		if exported := outputOf(t, nil, dir, "marcaudit", "export"); !bytes.Contains(exported, []byte("E\u0301cho de la rade")) {
			t.Errorf("the misread title stays:\n%s", exported)
		}

		mustWrite(t, bytes.Replace(records, []byte("2999-0017"), []byte("2999 0017"), 1), dir, "unimarc.mrc")
		outputOf(t, nil, dir, "marcaudit", "run")
		if got := figuresIn(t, dir); got != (summaryFigures{Records: 3, Open: 4, New: 1}) {
			t.Errorf("after a later edit: %+v", got)
		}
	}
}
