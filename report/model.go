// Package report turns the results of an audit into pages, spreadsheets and e-mail.
// Fill a [Report], pass it to [New], and write any of its forms: all show the same figures.
package report

import (
	"io/fs"
	"iter"
	"time"

	"github.com/marcaudit/marcaudit/audit"
)

// Report is all that is known about a catalogue after one audit.
type Report struct {
	Options
	// Time is when the audit ran, in the time zone in which dates are to be shown.
	Time    time.Time
	Sources []Source
	// Rules are the rules in force. Every finding and tally refers to them by ID.
	Rules []audit.Rule
	// Whole counts each record and finding once, however many institutions it has.
	Whole Figures
	// Institutions may come in any order, and include [audit.Unattributed] and [audit.OtherAgencies].
	Institutions []Institution
	// UnlistedCodes counts records by each code that is not a listed institution's.
	UnlistedCodes map[string]int
	// UnusedCodes are the listed institutions that have no records.
	UnusedCodes []UnusedCode
	// StaleWaivers have expired or silence nothing.
	StaleWaivers []audit.Waiver
	// Disputes are by rule ID, and UndecidedAnswers counts the answers that wait for the QA team.
	Disputes         map[string]Disputes
	UndecidedAnswers int
	// Archive is the earlier rounds that the overview of the folder links to, in the order in which to show them.
	Archive []ArchivedRound
	// History returns the serials connected with the record of a link finding, that record included.
	// It may be nil. It is called concurrently, but never from inside a loop over [Institution.Findings].
	History func(Finding) ([]audit.Serial, error)
}

// ArchivedRound is an earlier report that [Writer.Archive] has kept.
type ArchivedRound struct {
	Time time.Time
	// Page is the path of its overview from the report folder.
	Page string
}

// Options is how the sender wants reports to look. The zero value works.
type Options struct {
	// Language is that of the overview, and of institutions that have none: "en", "cs" or "uk".
	Language string
	Wording
	// Translations replaces parts of Wording, by language.
	Translations map[string]Wording
	// Contact is whom to write to about a finding: an e-mail address, a web address or any text.
	Contact string
	// Logo is a PNG, JPEG, GIF, WebP or SVG image of at most [MaxLogoSize] bytes.
	Logo []byte
	// Templates holds files that override the built-in ones.
	Templates fs.FS
	// SmallSample is the number of checked records below which an institution is not ranked. The default is 50.
	SmallSample int
}

// Wording is the sender's own text.
type Wording struct {
	// Name is that of the catalogue or of the team that audits it.
	Name string
	// Intro is plain text for the top of the pages. A blank line starts a paragraph.
	Intro string
}

// Source tells how far the records of one source can be trusted.
type Source struct {
	Name string
	// State is that of the last harvest: "never", "complete", "incomplete" or "failed".
	State string
	// Harvested is when the last complete harvest ended, or zero.
	Harvested time.Time
	// Failure is why the last harvest is not complete. Only the overview shows it.
	Failure string
	Records int
	// Gaps counts records that the server would not deliver, Unreadable those that could not be
	// parsed, and Duplicates those that share their identifier with another.
	Gaps, Unreadable, Duplicates int
	// Warnings name the stretches of dates that the server would not list, and a count that was an estimate.
	Warnings []string
	// Problems describes some of those records, one to a line.
	Problems []string
	// Explain words Failure, and the Warnings and Problems, in a language. The English texts are then shown only
	// as technical details. If it is nil, a general sentence stands for a Failure.
	Explain func(language string) (cause string, caveats []string)
	// NotChecked counts the stored records that the audit passed over.
	NotChecked map[audit.Reason]int
	// Trimmed counts the checked records whose leader or 008 has lost blanks.
	Trimmed int
	// UNIMARC counts the checked records in that format.
	UNIMARC int
	Links   audit.Coverage
	// Profile names the one that the audit used, and BetterProfile the one that most records call for instead, if any.
	Profile, BetterProfile string
	// Practices were charged to no institution. Only the QA team sees them.
	Practices []audit.Practice
	// Rules are those whose examples, in this source's profile, are not the ones in [Report.Rules].
	Rules []audit.Rule
}

// Institution is a member library, or one of the two rows for records that belong to none.
type Institution struct {
	Code string
	// Name and Language may be empty.
	Name     string
	Language string
	Figures
	// Idle means that it has had findings for three rounds, and has mended none in them.
	Idle bool
	// Answers are those that wait, and those whose outcome is news to the reader.
	Answers []Answer
	// Findings yields the open findings, notices too, with errors first, grouped by rule and with the new ones
	// of each rule first. It may be nil, may be run more than once, and runs beside those of other institutions.
	Findings iter.Seq2[Finding, error]
}

// Figures is where a set of records stands, and what has changed since its reader last heard.
type Figures struct {
	Tally audit.Tally
	// Since is the time of the audit that the reader last saw. It is zero in a first report,
	// which shows nothing as new or fixed.
	Since time.Time
	// Before is the tally of that audit. Its Rules may be left out.
	Before audit.Tally
	// RulesChanged tells that rules or settings have changed since then.
	RulesChanged bool
	// Trend runs from the oldest audit to this one.
	Trend []Point
	// Open, New and Fixed count error and warning findings.
	Open, New, Fixed int
	Closed           Closed
	// FixedByRule splits Fixed by rule ID, and FixedExamples holds a few of those findings.
	FixedByRule   map[string]int
	FixedExamples []Finding
}

// Point is one audit in a trend.
type Point struct {
	Time time.Time
	// Tally needs no Rules.
	Tally audit.Tally
	// RulesChanged tells that rules or settings differ from those of the point before.
	RulesChanged bool
}

// Closed counts the error and warning findings that went away without the library mending them.
type Closed struct {
	ResolvedElsewhere int `json:"resolved_elsewhere"`
	RecordDeleted     int `json:"record_deleted"`
	Reattributed      int `json:"reattributed"`
	Waived            int `json:"waived"`
	RulesChanged      int `json:"rules_changed"`
}

// Finding is a fault, with what a cataloguer needs to get to its record.
type Finding struct {
	audit.Finding
	Source string
	// Key is the record's [audit.Serial.Key], and Record the name by which people know it.
	Key    int64
	Record string
	Title  string
	// LocalNumber is the institution's own number for the record (910 $x).
	LocalNumber string
	// URL leads to the record in the catalogue, and RelatedURL to the related one.
	// Only http and https addresses become links.
	URL, RelatedURL string
	// New means opened after [Figures.Since]. Recent means that the record was entered in the last year.
	New, Recent bool
	FirstSeen   time.Time
}
