package config

import (
	"fmt"
	"os"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/tomlfile"
)

// Secret returns what an environment variable or else a file holds, and "" where neither is named.
// It is read when it is needed, so that commands which need no secret run without it.
func Secret(variable, file string) (string, error) {
	if variable != "" {
		value := os.Getenv(variable)
		if value == "" {
			return "", fmt.Errorf("the environment variable %s is not set; set it to the secret", variable)
		}
		return value, nil
	}
	if file == "" {
		return "", nil
	}
	text, err := os.ReadFile(file)
	if err != nil {
		return "", fmt.Errorf("cannot read the secret: %w", err)
	}
	text, badLine := tomlfile.ToUTF8(text)
	if badLine > 0 {
		return "", fmt.Errorf("cannot read the secret: %s is not in UTF-8; save it again with the encoding UTF-8", file)
	}
	value := strings.TrimRight(string(text), "\r\n")
	if value == "" {
		return "", fmt.Errorf("%s is empty; put the secret in it", file)
	}
	return value, nil
}
