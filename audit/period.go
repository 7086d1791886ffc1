package audit

import "strings"

const periodAfterWord = 1

func finalPeriod(text string) int {
	if strings.HasSuffix(text, ".") && !strings.HasSuffix(text, "..") {
		return periodAfterWord
	}
	return 0
}
