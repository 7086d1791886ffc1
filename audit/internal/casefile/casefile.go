// Package casefile reads the short notation in which rules' examples and test cases are written:
//
//	case NAME: PROFILE -> clean | RULE ... | ID:RULE ...
//	record ID [serial] [1950-1960 | 1961-] [online] [desc=c] [lang=eng] [country=xr]
//	490 1# $aA field in line form, with # for a blank indicator
//	fix 490 1# $aWhat some finding of the case must propose
//
// The line "record" stands for the leader, 001, 003, 008 and 040. A case of one book, "r", needs none.
package casefile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/marc"
)

// Case is some records and all the errors and warnings that they must get.
type Case struct {
	Name, Profile string
	// Want holds "ID:RULE", sorted.
	Want    []string
	Fixes   []string
	Records []marc.Record
}

var (
	caseLine = regexp.MustCompile(`^(\S+): (\S+) -> (.+)$`)
	years    = regexp.MustCompile(`^(\d{4})-(\d{4})?$`)
)

// Cases reads a file of cases.
func Cases(text string) ([]Case, error) {
	var cases []Case
	for _, block := range strings.Split("\n"+strings.ReplaceAll(text, "\r\n", "\n"), "\ncase ")[1:] {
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
		var err error
		if c.Records, err = Records(body, c.Profile); err != nil {
			return nil, fmt.Errorf("case %s: %w", c.Name, err)
		}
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
		default:
			f, err := marc.ParseField(line)
			if err != nil {
				return nil, err
			}
			if fields = append(fields, f); head == nil {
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
		switch run := years.FindStringSubmatch(word); {
		case word == "online":
			form = "o"
		case run != nil && run[2] == "":
			dates = "c" + run[1] + "9999"
		case run != nil:
			dates = "d" + run[1] + run[2]
		}
	}
	fixed := fmt.Sprintf("200101%s%-3s     %s%11s%s d", dates, option("country", country), form, "", option("lang", language))
	fields = append(fields, marc.ControlField("001", head[0]), marc.ControlField("003", "XX"), marc.ControlField("008", fixed),
		marc.DataField("040", ' ', ' ', marc.Subfield{Code: 'a', Value: "AAA001"}, marc.Subfield{Code: 'b', Value: language}))
	if !slices.ContainsFunc(fields, func(f marc.Field) bool { return f.Tag() == "245" }) {
		fields = append(fields, marc.DataField("245", '0', '0', marc.Subfield{Code: 'a', Value: "Title"}))
	}
	slices.SortStableFunc(fields, func(a, b marc.Field) int { return cmp.Compare(a.Tag(), b.Tag()) })
	return marc.NewRecord("00000na"+level+" a2200000 "+option("desc", "i")+" 4500", fields...)
}
