package envelope

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/marc"
)

// Entries reads the records of one payload, in any form that marc knows, and
// leaves out holdings that come with another record. There is always at least
// one entry. Where the payload is no MARC at all, its Unreadable matches marc.ErrNotMARC.
func Entries(payload []byte, options marc.ReadOptions) []harvest.Entry {
	var entries []harvest.Entry
	for reader := marc.NewReader(bytes.NewReader(payload), options); ; {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		entries = append(entries, harvest.Entry{Record: record, Unreadable: err})
		if _, goesOn := errors.AsType[*marc.RecordError](err); err != nil && !goesOn {
			break
		}
	}
	isHoldings := func(e harvest.Entry) bool { return e.Unreadable == nil && e.Record.Kind() == marc.Holdings }
	switch {
	case len(entries) == 0:
		return []harvest.Entry{{Unreadable: errors.New("the server sent an empty record")}}
	case len(entries) > 1 && slices.ContainsFunc(entries, func(e harvest.Entry) bool { return !isHoldings(e) }):
		return slices.DeleteFunc(entries, isHoldings)
	}
	return entries
}
