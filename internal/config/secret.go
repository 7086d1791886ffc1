package config

import (
	"fmt"
	"os"
	"strings"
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
	if err == nil {
		text, err = toUTF8(file, text)
	}
	if err != nil {
		return "", fmt.Errorf("cannot read the secret: %w", err)
	}
	value := strings.TrimRight(string(text), "\r\n")
	if value == "" {
		return "", fmt.Errorf("%s is empty; put the secret in it", file)
	}
	return value, nil
}
