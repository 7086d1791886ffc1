// Package casefile reads the short notation in which rules' examples and test cases are written:
//
//	case NAME: PROFILE -> clean | RULE ... | ID:RULE ...
//	record ID [serial] [1950-1960 | 1961-] [online] [desc=c] [lang=eng] [country=xr] [ldr/17=7] [008/06=s1969####] [rules=rda]
//	490 1# $aA field in line form, with # for a blank indicator
//	fix 490 1# $aWhat some finding of the case must propose
//
// The line "record" stands for the leader, 001, 003, 008 and 040, and for a 245 if there is none.
// In its options # is a blank, desc is Leader/18, and ldr/NN and 008/NN overwrite from a position on.
// The option rules=rda adds 040 $e, and 006=, 007= and 008= give those fields whole. So does a line "LDR ..." the leader.
// The option unimarc makes a UNIMARC record, and stands for the leader, 001, 100, 101, 200 and 801.
// A case of one book, whose ID is then "r", needs no such line. A line that starts with # is a comment.
package casefile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/marc"
)

// Case is some records and all the errors and warnings that they must get.
type Case struct {
	Name, Profile string
	// Path is that of the case's file, where [Load] found it.
	Path string
	// WholeRecord means that the rules on the whole record are on, as they are in a file whose name starts with "whole".
	WholeRecord bool
	// Want holds "ID:RULE", sorted.
	Want    []string
	Fixes   []string
	Records []marc.Record
}

var (
	caseLine  = regexp.MustCompile(`^(\S+): (\S+) -> (.+)$`)
	overwrite = regexp.MustCompile(`^(ldr|008)/(\d\d)=(.+)$`)
	years     = regexp.MustCompile(`^(\d{4})-(\d{4})?$`)
)

// Load reads every file in a tree but its Go source, so that no case can be overlooked.
func Load(tree fs.FS) (all []Case, err error) {
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path.Ext(name) == ".go" || strings.HasPrefix(entry.Name(), ".") {
			return err
		}
		text, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		cases, err := parse(string(text))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for _, c := range cases {
			c.Path, c.WholeRecord = name, strings.HasPrefix(entry.Name(), "whole")
			all = append(all, c)
		}
		return nil
	})
	return all, err
}

func parse(text string) ([]Case, error) {
	text = strings.ReplaceAll(strings.TrimPrefix(text, "\ufeff"), "\r\n", "\n")
	blocks := strings.Split("\n"+text, "\ncase ")
	if stray, err := Records(blocks[0], ""); err != nil || len(stray) > 0 || len(blocks) == 1 {
		return nil, errors.New("after its comments, a file of cases must start with a line such as \"case NAME: marc21 -> clean\"")
	}
	var cases []Case
	for _, block := range blocks[1:] {
		head, body, _ := strings.Cut(block, "\n")
		parts := caseLine.FindStringSubmatch(head)
		if parts == nil {
			return nil, fmt.Errorf("%q is not NAME: PROFILE -> FINDINGS", head)
		}
		c := Case{Name: parts[1], Profile: parts[2]}
		for _, want := range strings.Fields(parts[3]) {
			if strings.Contains(want, ":") {
				c.Want = append(c.Want, want)
			} else if want != "clean" {
				c.Want = append(c.Want, "r:"+want)
			}
		}
		slices.Sort(c.Want)
		for line := range strings.SplitSeq(body, "\n") {
			if fix, ok := strings.CutPrefix(line, "fix "); ok {
				c.Fixes = append(c.Fixes, fix)
			}
		}
		records, err := Records(body, c.Profile)
		if err != nil {
			return nil, fmt.Errorf("case %s: %w", c.Name, err)
		}
		if len(records) == 0 {
			return nil, fmt.Errorf("case %s has no record", c.Name)
		}
		c.Records = records
		cases = append(cases, c)
	}
	return cases, nil
}

// Records reads the records of one case or example. The profile decides their usual language and country.
func Records(text, profile string) ([]marc.Record, error) {
	var records []marc.Record
	var fields []marc.Field
	var head []string
	for line := range strings.SplitSeq(text, "\n") {
		switch {
		case line == "" || strings.HasPrefix(line, "#") || strings.HasPrefix(line, "fix "):
		case strings.HasPrefix(line, "record "):
			if head != nil {
				records = append(records, record(head, fields, profile))
			}
			head, fields = strings.Fields(line)[1:], nil
		case strings.HasPrefix(line, "LDR "):
			if head == nil {
				head = []string{"r"}
			}
			head = append(head, "ldr/00="+line[len("LDR "):])
		default:
			f, err := marc.ParseField(line)
			if err != nil {
				return nil, err
			}
			fields = append(fields, f)
			if head == nil {
				head = []string{"r"}
			}
		}
	}
	if head != nil {
		records = append(records, record(head, fields, profile))
	}
	return records, nil
}

func record(head []string, fields []marc.Field, profile string) marc.Record {
	if slices.Contains(head[1:], "unimarc") {
		return unimarcRecord(head, fields)
	}
	language, country := "eng", "xxu"
	switch profile {
	case "cz":
		language, country = "cze", "xr"
	case "ua":
		language, country = "ukr", "un"
	}
	option := func(name, usual string) string {
		for _, word := range head[1:] {
			if value, ok := strings.CutPrefix(word, name+"="); ok {
				return strings.ReplaceAll(value, "#", " ")
			}
		}
		return usual
	}
	level, dates, form := "m", "s2020    ", " "
	if slices.Contains(head[1:], "serial") {
		level, dates = "s", "uuuuuuuuu"
	}
	for _, word := range head[1:] {
		run := years.FindStringSubmatch(word)
		switch {
		case word == "online":
			form = "o"
		case run != nil && run[2] == "":
			dates = "c" + run[1] + "9999"
		case run != nil:
			dates = "d" + run[1] + run[2]
		}
	}
	fixed := fmt.Sprintf("200101%s%-3s     %s%11s%s d", dates, option("country", country), form, "", option("lang", language))
	leader := "00000na" + level + " a2200000 " + option("desc", "i") + " 4500"
	agency := []marc.Subfield{{Code: 'a', Value: "AAA001"}, {Code: 'b', Value: option("lang", language)}}
	if conventions := option("rules", ""); conventions != "" {
		agency = append(agency, marc.Subfield{Code: 'e', Value: conventions})
	}
	for _, tag := range []string{"006", "007", "008"} {
		if value := option(tag, ""); value != "" {
			fields = append(fields, marc.ControlField(tag, value))
		}
	}
	usual := []marc.Field{
		marc.ControlField("001", head[0]),
		marc.ControlField("003", "XX"),
		marc.ControlField("008", overwritten("008", fixed, head)),
		marc.DataField("040", ' ', ' ', agency...),
		marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: "Title"}),
	}
	return completed(overwritten("ldr", leader, head), fields, usual)
}

// completed returns a record with the given fields, and the usual ones whose tags those lack.
func completed(leader string, fields, usual []marc.Field) marc.Record {
	for _, f := range usual {
		if !slices.ContainsFunc(fields, func(given marc.Field) bool { return given.Tag() == f.Tag() }) {
			fields = append(fields, f)
		}
	}
	slices.SortStableFunc(fields, func(a, b marc.Field) int { return cmp.Compare(a.Tag(), b.Tag()) })
	return marc.NewRecord(leader, fields...)
}

// overwritten applies options such as 008/06=c to the leader or 008.
func overwritten(name, value string, options []string) string {
	for _, option := range options {
		parts := overwrite.FindStringSubmatch(option)
		if parts == nil || parts[1] != name {
			continue
		}
		// The pattern has made sure of the digits.
		at, _ := strconv.Atoi(parts[2])
		text := strings.ReplaceAll(parts[3], "#", " ")
		value = value[:min(at, len(value))] + text + value[min(at+len(text), len(value)):]
	}
	return value
}
