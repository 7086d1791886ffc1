package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
)

const (
	current  = "current"
	obsolete = "obsolete"
)

type field struct {
	Repeatable bool                 `json:"repeatable"`
	Status     string               `json:"status"`
	Indicators [2]map[string]string `json:"ind"`
	Subfields  map[string]string    `json:"sub"`
	// Former marks an indicator that once had another meaning.
	Former [2]bool `json:"former_indicator"`
}

type position struct {
	Start    int               `json:"start"`
	End      int               `json:"end"`
	Obsolete bool              `json:"obsolete"`
	Codes    map[string]string `json:"codes"`
}

func writeFormat(table *bytes.Buffer, path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var source struct {
		Fields    map[string]field      `json:"fields"`
		Positions map[string][]position `json:"positions"`
	}
	if err := json.Unmarshal(text, &source); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for _, tag := range slices.Sorted(maps.Keys(source.Fields)) {
		writeField(table, tag, source.Fields[tag])
	}
	for _, name := range slices.Sorted(maps.Keys(source.Positions)) {
		if tag, group := groupOf(name, source.Positions); tag != "" {
			writePositions(table, tag, group, source.Positions[name])
		}
	}
	return nil
}

func writeField(table *bytes.Buffer, tag string, f field) {
	columns := []string{"field", tag, "NR", current}
	if f.Repeatable {
		columns[2] = "R"
	}
	if f.Status == obsolete {
		columns[3] = obsolete
	}
	for i, values := range f.Indicators {
		for _, digit := range strings.Split("0123456789", "") {
			if f.Former[i] && values[digit] == "" {
				values[digit] = obsolete
			}
		}
		columns = append(columns, listed(values, current), listed(values, obsolete))
	}
	columns = append(columns, listed(f.Subfields, "NR"), listed(f.Subfields, "R"), listed(f.Subfields, obsolete))
	fmt.Fprintln(table, strings.Join(columns, "\t"))
}

func listed(values map[string]string, wanted string) string {
	return characters(strings.Join(keysWith(values, wanted), ""))
}

// groupOf names a group of positions by the letters that choose it. It returns no tag for 006, which repeats those of 008.
func groupOf(name string, all map[string][]position) (tag, letters string) {
	tag, material, _ := strings.Cut(name, " ")
	switch {
	case tag == "006":
		return "", ""
	case tag == "LDR" || material == "ALL MATERIALS":
		return tag, "-"
	case tag == "007":
		return tag, listed(all[name][0].Codes, current)
	}
	for other, positions := range all {
		if strings.HasPrefix(other, "006 "+material) {
			letters = listed(positions[0].Codes, current)
		}
	}
	return tag, letters
}

// writePositions leaves out those that are undefined, and those whose codes have several characters.
func writePositions(table *bytes.Buffer, tag, group string, positions []position) {
	isLong := func(code string) bool { return len(code) > 1 }
	for _, p := range positions {
		if p.Obsolete || len(p.Codes) == 0 || slices.ContainsFunc(slices.Collect(maps.Keys(p.Codes)), isLong) {
			continue
		}
		codes := map[string]string{}
		for _, earlier := range positions {
			if earlier.Obsolete && earlier.Start == p.Start {
				maps.Copy(codes, earlier.Codes)
			}
		}
		maps.Copy(codes, p.Codes)
		fmt.Fprintf(table, "position\t%s\t%s\t%d\t%d\t%s\t%s\n", tag, group, p.Start, p.End, listed(codes, current), listed(codes, obsolete))
	}
}
