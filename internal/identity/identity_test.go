package identity_test

import (
	"testing"

	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/marc"
)

func TestDigest(t *testing.T) {
	var d identity.Digester
	digest := func(leader, number string) uint64 {
		return d.Digest(marc.NewRecord(leader, marc.ControlField("001", number)))
	}
	usual := digest("00000nam a2200000 i 4500", "1")
	if usual != 0x341d5748ad514e8d {
		t.Errorf("the digest is %#x; a change would rewrite every stored record", usual)
	}
	if digest("01234nam  22xxxxx i 4500", "1") != usual {
		t.Error("the lengths or the coding count")
	}
	if digest("00000nas a2200000 i 4500", "1") == usual || digest("00000nam a2200000 i 4500", "2") == usual {
		t.Error("a real change does not count")
	}
}

func TestField(t *testing.T) {
	record := marc.NewRecord("", marc.ControlField("001", " 17 "), marc.ControlField("SYS", "000123"),
		marc.DataField("035", ' ', ' ', marc.Subfield{Code: 'z', Value: "old"}), marc.DataField("035", ' ', ' ', marc.Subfield{Code: 'a', Value: "(X)5"}))
	for field, want := range map[identity.Field]string{"001": "17", "SYS": "000123", "035$a": "(X)5", "998$a": "17"} {
		if got := field.Of(record); got != want || !field.Valid() {
			t.Errorf("%s gives %q", field, got)
		}
	}
	for _, field := range []identity.Field{"", "035", "001$a", "35$a", "035$ab"} {
		if field.Valid() {
			t.Errorf("%q is valid", field)
		}
	}
}
