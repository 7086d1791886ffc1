package report

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
)

var (
	plainName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9-]{0,63}$`)
	// Windows takes these for devices whatever the extension, and web servers take index for the folder.
	reservedName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d|index)$`)
	notInName    = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// fileNames gives each code a name that no other has, even where the file system ignores case.
func fileNames(codes []string) map[string]string {
	uses := map[string]int{}
	for _, code := range codes {
		uses[strings.ToLower(code)]++
	}
	names := make(map[string]string, len(codes))
	for _, code := range codes {
		if plainName.MatchString(code) && !reservedName.MatchString(code) && uses[strings.ToLower(code)] == 1 {
			names[code] = code
		} else {
			names[code] = hashedName(code)
		}
	}
	return names
}

// hashedName holds an underscore, which no plain name does.
func hashedName(code string) string {
	readable := strings.Trim(notInName.ReplaceAllString(code, "-"), "-")
	if readable == "" {
		readable = "code"
	}
	sum := sha256.Sum256([]byte(code))
	return fmt.Sprintf("%.32s_%x", readable, sum[:6])
}
