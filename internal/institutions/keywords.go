package institutions

import (
	"slices"
	"strings"
	"unicode"

	"github.com/marcaudit/marcaudit/internal/spreadsheet"
)

// A heading that is not one of the usual ones is known by its key word. In these lists a word that ends in *
// stands for all that begin so.

const libraryWords = "library libraries institution* organi* member* knihov* instituc* бібліотек* установ*"

// keyWords are tried in order, since "language code" names a language and "other codes" the aliases.
var keyWords = []struct {
	column column
	// words name the column, and so do weakWords if no other heading has one of words.
	words, weakWords string
	// needs, if not empty, has further words of which the heading must have one.
	needs string
	// preferred decide between two headings, and foreign show that the heading is about something else.
	preferred, foreign string
}{
	{column: languageColumn, words: "language* lang jazyk* мова мови мовою",
		preferred: "report* mail email communicat* zpráv* komunikac* звіт* спілкуван* листуван*",
		foreign:   "catalog* collection* record* katalog* fond* záznam* каталог* фонд* запис*"},
	{column: emailColumn, words: "email* mail* пошта пошти імейл* емейл* електронна"},
	{column: aliasesColumn, words: "alias* псевдонім*"},
	{column: aliasesColumn, words: "code* kód* sigl* код коди сигл* сігл*", needs: "other alternat* further additional další jiné інші додатков* альтернатив*"},
	{column: codeColumn, words: "code kód sigla siglum sigel isil symbol код сигла сігла", weakWords: "id identifier identifikátor ідентифікатор",
		preferred: libraryWords + " sigla siglum isil marc сигла сігла",
		foreign:   otherThings + " post* zip tax vat old former pošt* starý původní пошт* єдрпоу старий"},
	{column: nameColumn, words: "name název назва найменування", weakWords: "jméno " + libraryWords,
		preferred: libraryWords + " official full oficiální úplný plný офіційна повна",
		foreign:   otherThings + " first last type kind address phone web* system typ druh adresa telefon тип вид адреса телефон сайт систем*"},
}

const otherThings = "contact person* director* head cataloguer* cataloger* librarian* user city town street region* district country " +
	"kontakt* osob* ředitel* knihovník* katalogizátor* měst* obce obec ulice kraj* okres* země " +
	"контакт* особ* директор* керівник* бібліотекар* міст* вулиц* област* регіон* країн*"

// guess is the column that a heading's key word names. Of two guesses the one with the higher rank is taken.
type guess struct {
	column column
	rank   int
}

func guessColumn(heading string) guess {
	const mostWords = 8
	// A cell with an address is data, not a heading.
	if len(heading) > longestHeading || strings.Contains(heading, "@") {
		return guess{}
	}
	heading, _, _ = strings.Cut(heading, "(")
	words := strings.FieldsFunc(heading, func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) > mostWords {
		return guess{}
	}
	for i := range words {
		words[i] = fold(words[i])
	}
	for _, k := range keyWords {
		strong, weak := hasWord(words, k.words), hasWord(words, k.weakWords)
		if !strong && !weak || k.needs != "" && !hasWord(words, k.needs) {
			continue
		}
		if hasWord(words, k.foreign) {
			return guess{}
		}
		found := guess{column: k.column}
		if strong {
			found.rank += 2
		}
		if hasWord(words, k.preferred) {
			found.rank++
		}
		return found
	}
	return guess{}
}

func hasWord(words []string, list string) bool {
	for listed := range strings.FieldsSeq(list) {
		stem, isStem := fold(listed), strings.HasSuffix(listed, "*")
		if slices.ContainsFunc(words, func(word string) bool { return word == stem || isStem && strings.HasPrefix(word, stem) }) {
			return true
		}
	}
	return false
}

// withGuesses adds the columns that are known by a key word. A usual heading leaves no room for a guess,
// so that "Email of the director" beside "Email" gets no reports.
func (c columns) withGuesses(header spreadsheet.Row, below []spreadsheet.Row) columns {
	guesses, best := make([]guess, len(c)), map[column]int{}
	for i, heading := range header.Cells[:min(len(c), widestHeader)] {
		if c[i] != ignored {
			continue
		}
		g := guessColumn(heading)
		// "Поштова адреса" and "Send mail?" hold no addresses.
		if slices.Contains(c, g.column) || g.column == emailColumn && !holdsAddresses(below, i) {
			continue
		}
		guesses[i], best[g.column] = g, max(best[g.column], g.rank)
	}
	guessed := slices.Clone(c)
	for i, g := range guesses {
		// Two equal guesses at the code are left to be refused. For a name or a language the first will do.
		isTaken := (g.column == nameColumn || g.column == languageColumn) && slices.Contains(guessed, g.column)
		if g.column != ignored && g.rank == best[g.column] && !isTaken {
			guessed[i] = g.column
		}
	}
	return guessed
}

func holdsAddresses(rows []spreadsheet.Row, i int) bool {
	return slices.ContainsFunc(rows, func(r spreadsheet.Row) bool { return i < len(r.Cells) && strings.Contains(r.Cells[i], "@") })
}
