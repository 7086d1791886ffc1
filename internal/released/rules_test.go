package released

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/marc"
)

// todaysRevisions returns each rule's Revision, by ID. The public API does not show it, hence the reflection.
func todaysRevisions(t *testing.T) map[string]int {
	auditor, err := audit.New(audit.Settings{Rules: allOn(time.Time{})})
	must(t, err)
	revisions := map[string]int{}
	for _, rule := range reflect.ValueOf(auditor).Elem().FieldByName("rules").Seq2() {
		revisions[rule.FieldByName("ID").String()] = int(rule.FieldByName("definition").Elem().FieldByName("Revision").Int())
	}
	return revisions
}

func allOn(createdSince time.Time) map[string]audit.RuleSettings {
	rules := map[string]audit.RuleSettings{}
	for _, rule := range audit.Rules() {
		rules[rule.ID] = audit.RuleSettings{Enabled: new(true), CreatedSince: createdSince}
	}
	return rules
}

// releasedRevisions returns the Revision that each released rule had, by ID.
func releasedRevisions(t *testing.T) map[string]int {
	record := func() (lines []string) {
		for id, revision := range todaysRevisions(t) {
			lines = append(lines, fmt.Sprint(id, " ", revision))
		}
		return lines
	}
	revisions := map[string]int{}
	for _, line := range releasedLines(t, "rules.txt", record) {
		id, number, _ := strings.Cut(line, " ")
		n, err := strconv.Atoi(number)
		must(t, err)
		revisions[id] = n
	}
	return revisions
}

// revisedRules returns the IDs of the rules whose Revision has been raised since the release.
func revisedRules(t *testing.T) map[string]bool {
	released, revised := releasedRevisions(t), map[string]bool{}
	for id, revision := range todaysRevisions(t) {
		revised[id] = revision > released[id]
	}
	return revised
}

func TestRuleIDsAreKept(t *testing.T) {
	for id := range releasedRevisions(t) {
		if _, err := audit.FindRule(audit.Rules(), id); err != nil {
			t.Error(err)
		}
	}
}

// A fingerprint that changes by accident makes the next audit count the libraries' work as a change of rules.
func TestOnlyARevisedRuleChangesItsFingerprint(t *testing.T) {
	var today []string
	for name, settings := range fingerprintedSettings() {
		auditor, err := audit.New(settings)
		must(t, err)
		for _, rule := range auditor.Rules() {
			today = append(today, rule.ID+" "+name+" "+rule.Fingerprint())
		}
	}
	revised := revisedRules(t)
	for _, line := range releasedLines(t, "fingerprints.txt", func() []string { return today }) {
		words := strings.Fields(line)
		if !revised[words[0]] && !slices.Contains(today, line) {
			t.Errorf("%s has another fingerprint under the settings %q; if it is meant to judge differently, raise its Revision", words[0], words[1])
		}
	}
}

// fingerprintedSettings has each profile, and all else that a fingerprint depends on.
// Every rule is on, since a profile may switch one off without changing it.
func fingerprintedSettings() map[string]audit.Settings {
	all := map[string]audit.Settings{"adjusted": {
		Rules: allOn(lastMonth), ISBNHyphens: "require", LocalSubfields: map[string]string{"020": "de", "490": "i", "780": "9"},
		LocalRules: []audit.LocalRule{{ID: "local-note", XPath: "datafield[@tag='599']", Applies: "leader", Message: "Delete it.", Severity: audit.Warning}},
	}}
	for _, profile := range audit.Profiles() {
		all[profile] = audit.Settings{Profile: profile, Rules: allOn(time.Time{})}
	}
	return all
}

// Waivers name findings by ID. A revised rule may drop a finding, but not give it another ID.
func TestFindingsKeepTheirIDs(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/faulty-records.txtar")
	must(t, err)
	var today []string
	for _, file := range archive.Files {
		today = append(today, findingLines(t, file)...)
	}
	revised := revisedRules(t)
	for _, line := range releasedLines(t, "finding-ids.txt", func() []string { return today }) {
		if slices.Contains(today, line) {
			continue
		}
		rule, _, _ := strings.Cut(line, " ")
		place := line[:strings.LastIndex(line, " ")+1]
		if i := slices.IndexFunc(today, func(other string) bool { return strings.HasPrefix(other, place) }); i >= 0 {
			t.Errorf("a finding has another ID:\nreleased %s\ntoday    %s", line, today[i])
		} else if !revised[rule] {
			t.Errorf("this finding is gone; if that is meant, raise the rule's Revision: %s", line)
		}
	}
}

// findingLines audits a file named PROFILE/NAME. A line has the rule, the place and the ID of a finding.
func findingLines(t *testing.T, file txtar.File) (lines []string) {
	auditor, err := audit.New(audit.Settings{Profile: path.Dir(file.Name), Now: auditDay})
	must(t, err)
	records := func(yield func(audit.Input, error) bool) {
		reader := marc.NewReader(bytes.NewReader(file.Data), marc.ReadOptions{})
		for key := int64(1); ; key++ {
			r, err := reader.Read()
			if errors.Is(err, io.EOF) || !yield(audit.Input{Key: key, ID: r.ControlNumber(), Record: r}, err) {
				return
			}
		}
	}
	_, err = auditor.Run(t.Context(), audit.Catalogue{Records: records, Complete: true, Found: func(result audit.Result) error {
		for _, f := range result.Findings {
			lines = append(lines, fmt.Sprintf("%s %s %s %s/%d$%s %s", f.Rule, file.Name, result.ID, f.Tag, f.Occurrence, f.Subfield, f.ID))
		}
		return nil
	}})
	must(t, err)
	return lines
}
