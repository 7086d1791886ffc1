package casefile

import (
	"slices"

	"github.com/marcaudit/marcaudit/marc"
)

func unimarcRecord(head []string, fields []marc.Field) marc.Record {
	level, dates := "m", "d2020    "
	if slices.Contains(head[1:], "serial") {
		level, dates = "s", "c        "
	}
	field := func(tag string, ind1 rune, text string) marc.Field {
		return marc.DataField(tag, ind1, ' ', marc.Subfield{Code: 'a', Value: text})
	}
	var usual []marc.Field
	for _, word := range head[1:] {
		run := years.FindStringSubmatch(word)
		switch {
		case word == "online":
			usual = append(usual, field("106", ' ', "s"))
		case run != nil && run[2] == "":
			dates = "a" + run[1] + "9999"
		case run != nil:
			dates = "b" + run[1] + run[2]
		}
	}
	usual = append(usual,
		marc.ControlField("001", head[0]),
		field("100", ' ', "20200101"+dates+"u  y0frey50      ba"),
		field("101", '0', "fre"),
		field("200", '1', "Title"),
		marc.DataField("801", ' ', '0', marc.Subfield{Code: 'a', Value: "FR"}, marc.Subfield{Code: 'b', Value: "AAA001"}),
	)
	return completed(overwritten("ldr", "00000na"+level+"0 2200000   450 ", head), fields, usual)
}
