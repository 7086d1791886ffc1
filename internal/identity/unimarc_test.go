package identity

import (
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

func TestUNIMARCRecordsAreToldApartByTheirOwnFields(t *testing.T) {
	record := func(address, entered, creator, title string) marc.Record {
		return marc.NewRecord("00000nam0 2200000   450 ",
			marc.ControlField("001", "1"), marc.ControlField("003", address),
			marc.DataField("100", ' ', ' ', marc.Subfield{Code: 'a', Value: entered + "d2020    m  y0frey50      ba"}),
			marc.DataField("200", '1', ' ', marc.Subfield{Code: 'a', Value: title}),
			marc.DataField("801", ' ', '0', marc.Subfield{Code: 'b', Value: creator}))
	}
	first := record("http://catalogue.example/1", "20200101", "AAA", "Le port")
	edited := record("https://catalogue.example/1", "20200101", "AAA", "\u0088Le \u0089port")
	if !SameOrigin(first, edited) || !SameTitle(first, edited) {
		t.Error("an edited record is taken for another")
	}
	if SameOrigin(first, record("", "20200102", "AAA", "Le port")) || SameOrigin(first, record("", "20200101", "BBB", "Le port")) {
		t.Error("a record of another day or agency is taken for the same")
	}
	if SameTitle(first, record("", "20200101", "AAA", "La rade")) {
		t.Error("another title is taken for the same")
	}
}
