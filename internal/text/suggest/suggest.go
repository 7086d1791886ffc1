// Package suggest finds the name that a misspelt one was meant to be.
package suggest

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the valid name that is most like the given one, or "" if there are none.
func Nearest(given string, valid []string) string {
	given = strings.ToLower(given)
	best, bestDistance := "", 0
	for _, name := range valid {
		lower := strings.ToLower(name)
		distance := levenshtein.ComputeDistance(given, lower)
		// A name typed in part is nearer than its edit distance says.
		if len(given) > 2 && len(lower) > 2 && (strings.Contains(lower, given) || strings.Contains(given, lower)) {
			distance = min(distance, 2)
		}
		if best == "" || distance < bestDistance {
			best, bestDistance = name, distance
		}
	}
	return best
}
