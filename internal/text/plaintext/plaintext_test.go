package plaintext

import "testing"

func TestCellKeepsTextAsText(t *testing.T) {
	for text, want := range map[string]string{
		"Světová četba ; sv. 1": "Světová četba ; sv. 1",
		"two\r\nlines":          "two  lines",
		"\x1b[2Jcleared":        "\ufffd[2Jcleared",
		"abc\u202efed":          "abc\ufffdfed",
		"\u0098The\u009c end":   "\u200bThe\u200b end",
		"=1+1":                  "'=1+1",
		"\t@SUM(A1)":            "' @SUM(A1)",
		"1-2":                   "1-2",
		"":                      "",
	} {
		if got := Cell(text); got != want {
			t.Errorf("Cell(%q) = %q, want %q", text, got, want)
		}
	}
}
