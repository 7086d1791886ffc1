package audit

import "time"

// Settings are all that an audit depends on, apart from the records. The zero value is plain MARC 21.
type Settings struct {
	// Profile is "marc21" (the default), "cz" or "ua". With ProfileFile it is that file's name, for messages.
	Profile string
	// ISBNHyphens overrides the profile with "forbid", "require" or "allow".
	ISBNHyphens string
	// ISBNRanges is a RangeMessage.xml to use instead of the built-in table.
	ISBNRanges []byte
	// LocalSubfields gives, by tag, the codes that are allowed beside the standard ones.
	LocalSubfields map[string]string
	// Rules adjusts rules, by ID.
	Rules      map[string]RuleSettings
	LocalRules []LocalRule
	Waivers    []Waiver
	// AttributeTo lists the ways to find a record's institution, tried in order:
	// "creator" (the default), "last-editor", "supplier", "holders", or one like "850$a".
	AttributeTo []string
	// Institutions, if any are listed, are the only codes that records are attributed to.
	Institutions []Institution
	// Now is the day of the audit. It defaults to the clock.
	Now time.Time
	// ProfileFile is the TOML text of a profile of one's own, which extends a built-in one.
	ProfileFile []byte
	// Accepted are the patterns that are the catalogue's house practice for good. They are never reported.
	Accepted []Pattern
	// Strict makes [Auditor.Run] charge every other pattern, however common it is.
	Strict bool
	// WholeRecord switches on the rules for all other fields, whose [Rule.WholeRecord] is set.
	WholeRecord bool
	// LocalTags are the fields whose structure is the catalogue's own business.
	LocalTags []string
	// LocalIndicators gives, by tag, the values that are allowed beside the standard ones, as "ind2=8" or "ind1=#".
	LocalIndicators map[string][]string
	// LocalCodes gives the codes that are allowed beside the standard ones. Its keys are "language",
	// "country", "area", "relator", the tags 336-338, and positions such as "LDR/17" or "008/22".
	LocalCodes map[string][]string
}

// RuleSettings adjusts one rule. A zero field leaves what the profile says.
type RuleSettings struct {
	Enabled  *bool
	Severity Severity
	// CreatedSince limits the rule to records entered on or after this day (008/00-05).
	CreatedSince time.Time
}

// LocalRule is a rule of the QA team's own, written in XPath over a record's MARCXML.
type LocalRule struct {
	ID string
	// XPath selects what is wrong.
	XPath string
	// Applies, if set, is an XPath that selects something in the records that the rule is for.
	Applies  string
	Message  string
	Severity Severity
	Family   Family
}

// Waiver silences the findings that match all of Rule, Institution, Record and Finding that are set.
type Waiver struct {
	Rule        string
	Institution string
	Record      string
	Finding     string
	Reason      string
	// Until is the last day on which the waiver holds. Zero means no end.
	Until time.Time
	// Source names the catalogue that the waiver is for, or is empty for all. The caller gives an auditor only its own.
	Source string
	// FaultyText, if set, makes the waiver lapse once [Finding.FaultyText] is another.
	FaultyText string
}

// Institution is a member library and the codes under which records name it.
type Institution struct {
	Code    string
	Aliases []string
}
