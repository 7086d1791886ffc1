// Command generate writes the MARC-8 table from the Library of Congress's codetables.xml.
package main

import (
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

type codeTables struct {
	Sets []characterSet `xml:"codeTable>characterSet"`
}

type characterSet struct {
	// Final is the last byte of the escape sequence that selects the set, in hex.
	Final   string `xml:"ISOcode,attr"`
	Codes   []code `xml:"code"`
	Grouped []code `xml:"grouping>code"`
}

type code struct {
	MARC        string `xml:"marc"`
	Unicode     string `xml:"ucs"`
	Alternative string `xml:"alt"`
	Combining   bool   `xml:"isCombining"`
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 2 || args[0] == "" {
		return errors.New("set CODETABLES to the path of codetables.xml, from https://www.loc.gov/marc/specifications/")
	}
	source, err := os.ReadFile(args[0])
	if err != nil {
		return err
	}
	var tables codeTables
	if err := xml.Unmarshal(source, &tables); err != nil {
		return err
	}
	var rows []string
	for _, set := range tables.Sets {
		for _, c := range slices.Concat(set.Codes, set.Grouped) {
			row, err := format(set.Final, c)
			if err != nil {
				return err
			}
			rows = append(rows, row)
		}
	}
	slices.Sort(rows)
	return os.WriteFile(args[1], []byte(strings.Join(slices.Compact(rows), "")), 0o644)
}

// format returns the row for a code, or "" for a control, which the decoder handles itself.
func format(final string, c code) (string, error) {
	position, err := strconv.ParseUint(strings.TrimSpace(c.MARC), 16, 24)
	if err != nil {
		return "", err
	}
	// A set has the same characters whether it is used as G0 or as G1.
	position &= 0x7f7f7f
	if position <= ' ' {
		return "", nil
	}
	// The second halves of double marks have only an alternative.
	hex := strings.TrimSpace(c.Unicode)
	if hex == "" {
		hex = strings.TrimSpace(c.Alternative)
	}
	character, err := strconv.ParseUint(hex, 16, 21)
	if err != nil {
		return "", err
	}
	kind := '-'
	if c.Combining {
		kind = 'c'
	}
	return fmt.Sprintf("%s%06X %05X %c\n", final, position, character, kind), nil
}
