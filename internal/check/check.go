// Package check audits files as one catalogue, with no database.
package check

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/input"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/marc"
)

const progressEvery = 4096

// Job is one check. Only Open, Reading, Fix and Verbose may be left out.
type Job struct {
	// Inputs are files, patterns, folders and "-".
	Inputs []string
	// Open, if set, gives the parts of each input. The inputs are then only names.
	Open    func(name string) iter.Seq2[input.Part, error]
	Reading marc.ReadOptions
	Auditor *audit.Auditor
	// Fix names the file for the records that safe fixes change.
	Fix string
	// Found gets each finding that is not waived.
	Found func(listing.Entry) error
	// Note gets a line about a record that could not be checked as it came. Verbose stops repeats from being summarised.
	Note    func(line string)
	Verbose bool
	// Progress gets the count of records read, now and then.
	Progress func(records int)
}

// Outcome counts what became of the records.
type Outcome struct {
	Checked, Unreadable, Deleted, NotChecked int
	// PartlyChecked counts the records with text that no rule can see.
	PartlyChecked int
	// UNIMARCPassedOver counts the records that the rules on the whole record were on for, but cannot check.
	UNIMARCPassedOver int
	// Errors and Waived count findings.
	Errors, Waived int
	// Corrected counts the records in the file of fixes, and Unwritten those that its form cannot hold.
	Corrected, Unwritten int
	// BadFiles holds an error for each file that is not MARC, or could not be read to its end.
	BadFiles []error
	// Practices and BetterProfile are those of [audit.Summary].
	Practices     []audit.Practice
	BetterProfile string
}

type run struct {
	Job
	parts partNames
	notes *notes
	// fixes is nil unless Fix is set.
	fixes *fixFile
	// The reading goroutine owns read and outcome, and the one that gets results owns errors and waived.
	read           int
	outcome        Outcome
	errors, waived int
}

// Run checks the files. What is wrong with a file or a record is in the outcome, and stops nothing else.
func (j Job) Run(ctx context.Context) (Outcome, error) {
	if err := j.Reading.Validate(); err != nil {
		return Outcome{}, err
	}
	// files are the inputs that are on disk.
	var files []string
	var err error
	if j.Open == nil {
		files, err = input.Files(j.Inputs...)
		j.Inputs, j.Open = files, input.Parts
	}
	if err != nil {
		return Outcome{}, err
	}
	r := &run{Job: j, notes: &notes{tell: j.Note, nameAll: j.Verbose, causes: map[string]*repeats{}}}
	if j.Fix != "" {
		r.fixes, err = createFixFile(j.Fix, files)
		if err != nil {
			return Outcome{}, err
		}
		defer r.fixes.discard()
	}
	summary, err := j.Auditor.Run(ctx, audit.Catalogue{Records: r.records, Complete: true, Found: r.list})
	if err != nil {
		return Outcome{}, err
	}
	r.notes.summarise()
	isOnWholeRecord := func(rule audit.Rule) bool { return rule.WholeRecord }
	if n := summary.Total.UNIMARC; n > 0 && slices.ContainsFunc(j.Auditor.Rules(), isOnWholeRecord) {
		r.outcome.UNIMARCPassedOver = n
		r.notes.say("the rules on the whole record are off for UNIMARC, so they passed over %s", counted(n, "record"))
	}
	r.outcome.Checked, r.outcome.Errors, r.outcome.Waived = summary.Total.Checked.Applicable, r.errors, r.waived
	r.outcome.NotChecked = summary.Total.Records - r.outcome.Checked
	r.outcome.Practices, r.outcome.BetterProfile = summary.Practices, summary.BetterProfile
	// A check that read nothing must not replace an earlier file of fixes.
	if r.fixes != nil && r.read > 0 {
		err = r.commitFixes(ctx)
	}
	return r.outcome, err
}

func (r *run) list(result audit.Result) error {
	at := r.placeOf(result.Key)
	if result.NotChecked != "" {
		if result.ID != r.nameByPosition(result.Key) {
			at.controlNumber = result.ID
		}
		r.notes.about(at, "not checked: "+result.NotChecked.Text("en"))
	}
	for _, charge := range result.Findings {
		if len(charge.Institutions) == 0 {
			r.waived++
			continue
		}
		if charge.Severity == audit.Error {
			r.errors++
		}
		entry := listing.Entry{Source: at.file, Position: at.position, Record: result.ID, Title: result.Title, Institutions: charge.Institutions, Finding: charge.Finding}
		if err := r.Found(entry); err != nil {
			return err
		}
	}
	return nil
}

// String sums the outcome up in a line.
func (o Outcome) String() string {
	line := counted(o.Checked, "record") + " checked"
	if o.PartlyChecked > 0 {
		line += fmt.Sprintf(", %d with text that no rule can see", o.PartlyChecked)
	}
	if o.Unreadable > 0 {
		line += fmt.Sprintf(", %d unreadable", o.Unreadable)
	}
	if passedOver := o.NotChecked + o.Deleted; passedOver > 0 {
		line += fmt.Sprintf(", %d not checked", passedOver)
	}
	if o.Waived > 0 {
		line += ", " + counted(o.Waived, "finding") + " waived"
	}
	return line
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
