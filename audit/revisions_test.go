package audit

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"

	"github.com/marcaudit/marcaudit/audit/internal/rules"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

var updateJudgements = flag.Bool("update", false, "rewrite testdata/judgements.txt for the rules whose Revision was raised")

const judgementsFile = "testdata/judgements.txt"

// judgement is a rule's revision, and a digest of what that revision finds in the real records.
type judgement struct {
	revision int
	digest   string
}

// Without a new revision, the findings that a changed rule adds or drops would count as the libraries' own work.
func TestARuleThatJudgesDifferentlyHasANewRevision(t *testing.T) {
	if testing.Short() {
		t.Skip("it audits all the real records")
	}
	digests, pinned := digestFindings(t), readJudgements(t)
	var text strings.Builder
	for _, r := range listRules(rules.Families) {
		now := judgement{r.definition.Revision, fmt.Sprintf("%016x", digests[r.ID])}
		before, known := pinned[r.ID]
		switch {
		case known && now != before && now.revision <= before.revision:
			t.Errorf("%s judges some real record differently; raise its Revision above %d", r.ID, before.revision)
		case now != before && !*updateJudgements:
			t.Errorf("%s is new or revised; run go test ./audit -run NewRevision -update", r.ID)
		}
		fmt.Fprintln(&text, r.ID, now.revision, now.digest)
	}
	if *updateJudgements && !t.Failed() {
		if err := os.WriteFile(judgementsFile, []byte(text.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// digestFindings sums the hashes of each rule's finding IDs, so that their order does not matter.
func digestFindings(t *testing.T) map[string]uint64 {
	world, err := filepath.Glob(testenv.Data(t, "world/*.xml.xz"))
	if err != nil {
		t.Fatal(err)
	}
	sets := []string{"us-gpo.mrc.xz", "cz.xml", "de.xml.xz"}
	for _, path := range world {
		sets = append(sets, "world/"+filepath.Base(path))
	}
	digests := map[string]uint64{}
	for _, set := range sets {
		records := ReadRealSet(t, set)
		for _, profile := range Profiles() {
			a, err := New(Settings{Profile: profile, Strict: true, WholeRecord: true})
			if err != nil {
				t.Fatal(err)
			}
			_, err = a.Run(t.Context(), Catalogue{Records: numberedInputs(records), Complete: true, Found: func(r Result) error {
				for _, f := range r.Findings {
					digests[f.Rule] += xxh3.HashString(set + profile + f.ID)
				}
				return nil
			}})
			if err != nil {
				t.Fatal(err)
			}
		}
	}
	return digests
}

func readJudgements(t *testing.T) map[string]judgement {
	text, err := os.ReadFile(judgementsFile)
	if err != nil {
		t.Fatal(err)
	}
	pinned := map[string]judgement{}
	for line := range strings.Lines(string(text)) {
		var id string
		var j judgement
		if _, err := fmt.Sscan(line, &id, &j.revision, &j.digest); err != nil {
			t.Fatal(err)
		}
		pinned[id] = j
	}
	return pinned
}
