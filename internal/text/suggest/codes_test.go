package suggest_test

import (
	"strings"
	"testing"

	"github.com/marcaudit/marcaudit/internal/text/suggest"
)

func TestNearCodes(t *testing.T) {
	counts := map[string]int{"OLA001": 5, "OLA002": 9, "00417": 1, "CZ-PRNK": 2, "DLC": 100, "XY": 1}
	for given, want := range map[string]string{
		"ОLА001": "OLA001", "OLA 001": "OLA001", "0LAOO1": "OLA001", "ola1": "OLA001", "417": "00417", "CZ PrNK": "CZ-PRNK",
		"OLA003": "OLA002 OLA001", "OAL001": "OLA001", "DLCC": "DLC", "ABA001": "", "XZ": "", "-": "",
	} {
		if got := strings.Join(suggest.NearCodes(given, counts), " "); got != want {
			t.Errorf("%s gives %q, want %q", given, got, want)
		}
	}
}
