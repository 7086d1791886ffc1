package marc

import (
	"bytes"
	"regexp"
	"sync"
)

// foreignForms are the text forms of records that people take for MARC, with a pattern for the start of each.
var foreignForms = sync.OnceValue(func() []foreignForm {
	return []foreignForm{
		{"RIS, a list of citations", regexp.MustCompile(`(?m)^TY  - `)},
		{"BibTeX, a list of citations", regexp.MustCompile(`(?mi)^@(book|article|misc|inbook|incollection|inproceedings)\s*\{`)},
		{"EndNote text, a list of citations", regexp.MustCompile(`(?m)^%0 \w`)},
		{"PICA", regexp.MustCompile(`(?m)(^|\x1e)00[1-3][@A-Z] (\$|ƒ|\x1f)`)},
		{"MAB2", regexp.MustCompile(`^(### )?\d{5}[a-z]M2\.0`)},
		{"the text export of IRBIS", regexp.MustCompile(`(?m)^#\d{1,3}: .*\^[A-Za-z]`)},
		{"RDF in Turtle or N-Triples", regexp.MustCompile(`(?m)^(@prefix |PREFIX |<https?://[^\s>]+> <)`)},
		{"a table, such as CSV", regexp.MustCompile(`^(?:(?:[^\n;]*;){2}.*(\n|$)){2}|^(?:(?:[^\n,]*,){2}.*(\n|$)){2}|^(?:(?:[^\n\t]*\t){2}.*(\n|$)){2}`)},
	}
})

type foreignForm struct {
	name  string
	start *regexp.Regexp
}

// foreignText says what to do with text in a form that is not read, or returns "".
func foreignText(start []byte) string {
	for _, form := range foreignForms() {
		if form.start.Match(start[:min(len(start), sniffSize)]) {
			return "it is " + form.name + "; export the records as MARC 21, in ISO 2709 or MARCXML"
		}
	}
	return ""
}

// foreignFile says what to do with the other files that are most often taken for MARC, or returns "".
func foreignFile(start []byte) string {
	switch {
	case len(start) == 0:
		return "it is empty"
	case hasPrefix(start, "PK\x03\x04"):
		return "it is a ZIP archive or an office document; unpack the archive, or export the records as MARC"
	case hasPrefix(start, "\xd0\xcf\x11\xe0"), hasPrefix(start, `{\rtf`):
		return "it is an office document; export the records as MARC"
	case hasPrefix(start, "%PDF"):
		return "it is a PDF document; export the records as MARC"
	case hasPrefix(start, "SQLite format 3"):
		return "it is an SQLite database; export the records as MARC"
	case hasPrefix(start, "7z\xbc\xaf"):
		return "it is a 7-Zip archive; unpack it first"
	case hasPrefix(start, "Rar!"):
		return "it is a RAR archive; unpack it first"
	case hasPrefix(start, "\x28\xb5\x2f\xfd"):
		return "it is packed with Zstandard; unpack it first"
	case hasPrefix(start, "\x1f\x8b"), hasPrefix(start, "\xfd7zXZ"), hasPrefix(start[min(256, len(start)):], "\x00ustar"):
		return "it is an archive; unpack it first"
	}
	return ""
}

// foreignXML names the XML vocabularies of records that are not read, by their root elements.
var foreignXML = map[string]string{
	"mods": "MODS", "modsCollection": "MODS", "dc": "Dublin Core", "dcCollection": "Dublin Core", "RDF": "RDF, such as BIBFRAME",
	"ONIXMessage": "ONIX", "ONIXmessage": "ONIX", "mets": "METS", "ead": "EAD", "Workbook": "a spreadsheet",
}

// foreignJSON is the error for JSON that has no MARC in it.
func foreignJSON(text []byte) error {
	if bytes.Contains(text, []byte(`"@context"`)) || bytes.Contains(text, []byte(`"@graph"`)) {
		return notMARC("it is JSON-LD, such as BIBFRAME; export the records as MARC 21")
	}
	return notMARC("it is JSON, but not MARC-in-JSON, nor that of marc4j, Melinda, FOLIO or Alma; export the records as ISO 2709 or MARCXML")
}
