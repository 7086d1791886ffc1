package sample

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"unicode"
	"unicode/utf8"
)

func words(text string) []string { return strings.Fields(text) }

// topics reads words of the form "name/genitive", or "name" where the two are alike.
func topics(text string) []topic {
	var list []topic
	for _, word := range words(text) {
		name, genitive, declines := strings.Cut(word, "/")
		if !declines {
			genitive = name
		}
		list = append(list, topic{name, genitive})
	}
	return list
}

func (t topic) in(pattern string) string {
	pattern = strings.Replace(pattern, "{T}", capitalised(t.name), 1)
	pattern = strings.Replace(pattern, "{t}", t.name, 1)
	return strings.Replace(pattern, "{of}", t.genitive, 1)
}

func (v *vocabulary) town(random *rand.Rand) string {
	return pick(random, v.townStarts) + pick(random, v.townEnds)
}

func (v *vocabulary) localised(random *rand.Rand, title string) string {
	return fmt.Sprintf(v.inTown, title, v.town(random))
}

func capitalised(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

// nonfiling counts the characters of an initial article.
func nonfiling(title string) int {
	for _, article := range []string{"A ", "An ", "The "} {
		if strings.HasPrefix(title, article) {
			return len(article)
		}
	}
	return 0
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func pickSkewed[T any](random *rand.Rand, from []T) T { return from[skewedIndex(random, len(from))] }

// skewedIndex favours the first of n items, as use favours a few series and a few libraries.
func skewedIndex(random *rand.Rand, n int) int {
	u := random.Float64()
	return int(u * u * u * float64(n))
}
