package sample

import (
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/marc"
)

// agency is in 003 of every record, and before the number in every $w.
const agency = "SAMPLE"

// draft is a record while it is made and spoilt. Its fields are in line form.
type draft struct {
	id      string
	library *Library
	created time.Time
	leader  string
	lines   []string
}

func (d *draft) add(parts ...string) { d.lines = append(d.lines, strings.Join(parts, "")) }

// find returns the position of the first field that starts with the text, such as "785 07", or -1.
func (d *draft) find(start string) int {
	return slices.IndexFunc(d.lines, func(line string) bool { return strings.HasPrefix(line, start) })
}

// The methods that change a field report whether the draft had what they look for.

func (d *draft) edit(start string, change func(line string) string) bool {
	at := d.find(start)
	if at < 0 {
		return false
	}
	before := d.lines[at]
	d.lines[at] = change(before)
	return d.lines[at] != before
}

func (d *draft) replace(start, old, with string) bool {
	return d.edit(start, func(line string) string { return strings.Replace(line, old, with, 1) })
}

func (d *draft) extend(start, with string) bool {
	return d.edit(start, func(line string) string { return line + with })
}

func (d *draft) remove(start string) bool {
	at := d.find(start)
	if at >= 0 {
		d.lines = slices.Delete(d.lines, at, at+1)
	}
	return at >= 0
}

func (d *draft) removeAll(tags ...string) bool {
	before := len(d.lines)
	d.lines = slices.DeleteFunc(d.lines, func(line string) bool { return slices.Contains(tags, line[:3]) })
	return len(d.lines) < before
}

func (d *draft) repeat(start string) bool {
	at := d.find(start)
	if at >= 0 {
		d.lines = slices.Insert(d.lines, at, d.lines[at])
	}
	return at >= 0
}

func (d *draft) record(modified time.Time) marc.Record {
	fields := make([]marc.Field, 0, len(d.lines)+3)
	fields = append(fields, marc.ControlField("001", d.id), marc.ControlField("003", agency),
		marc.ControlField("005", modified.Format("20060102150405")+".0"))
	for _, line := range d.lines {
		field, err := marc.ParseField(line)
		if err != nil {
			panic("the sample generator wrote a bad field: " + err.Error())
		}
		fields = append(fields, field)
	}
	slices.SortStableFunc(fields, func(a, b marc.Field) int { return strings.Compare(a.Tag(), b.Tag()) })
	return marc.NewRecord(d.leader, fields...)
}
