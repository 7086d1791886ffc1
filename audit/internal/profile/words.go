package profile

import (
	"maps"
	"slices"
	"strings"

	"github.com/marcaudit/marcaudit/internal/text/fold"
)

// Words are the word lists of the rules. The method lists gives the form in which each is kept.
type Words struct {
	// PlacesWithThe keep "The" at the start of a title, and AfterLetterA show that a first "A" is no article.
	PlacesWithThe []string `toml:"places_with_the"`
	AfterLetterA  []string `toml:"after_letter_a"`

	// WholeEndings are those that no abbreviation has.
	WholeEndings []string `toml:"whole_endings"`
	// WholeWords are the usual last words of a title.
	WholeWords []string `toml:"whole_words"`
	// Abbreviations keep their period at the end of a title, even where they have one of WholeEndings.
	Abbreviations []string `toml:"abbreviations"`
	// PlainOrdinalLanguages are known not to write an ordinal with a period, as Czech and German do.
	PlainOrdinalLanguages []string `toml:"plain_ordinal_languages"`
	// DottedOrdinalCaptions show that a series is in a language that does, whatever the language of its book.
	DottedOrdinalCaptions []string `toml:"dotted_ordinal_captions"`

	// Bindings start the name of a binding.
	Bindings []string `toml:"bindings"`
	// Cancellations say that a number is cancelled or incorrect.
	Cancellations []string `toml:"cancellations"`
	// Sets start a word that marks the ISBN of a set, and Volumes mark that of one of its parts.
	Sets    []string `toml:"sets"`
	Volumes []string `toml:"volumes"`

	// Captions stand beside the number in a series. CapitalisedCaptions are those that keep their capital.
	Captions            []string `toml:"captions"`
	CapitalisedCaptions []string `toml:"capitalised_captions"`
	// PartCaptions come before the letter or number of a subseries.
	PartCaptions []string `toml:"part_captions"`
	// Subseries start the title of a subseries, and are compared as they are typed.
	Subseries []string `toml:"subseries"`
	NewSeries []string `toml:"new_series"`
	// Sequences name a run of numbers beside that of the whole series.
	Sequences []string `toml:"sequences"`
	// Editions are the captions that number the editions of a volume.
	Editions []string `toml:"editions"`
	// NumberingNotes are the stems by which a note is seen to speak of the series.
	NumberingNotes []string `toml:"numbering_notes"`
	// Carriers start a word that qualifies a series by its carrier.
	Carriers []string `toml:"carriers"`
	// CorporateTitles and PersonalTitles are series titles that mean nothing without their author.
	CorporateTitles []string `toml:"corporate_titles"`
	PersonalTitles  []string `toml:"personal_titles"`

	// Articles lists, by language, the words that are always articles in a record of that language.
	// Those under [AnyLanguage] are articles everywhere.
	Articles map[string][]string `toml:"articles"`
	// ArticlesInNames are the languages in which an article before a capital may be part of a name.
	ArticlesInNames []string   `toml:"articles_in_names"`
	Ordinals        []Ordinals `toml:"ordinals"`

	ordinals map[string]Ordinal
}

// AnyLanguage is the key in [Words.Articles] of the articles that need no language.
const AnyLanguage = "any"

// Ordinals are the ordinal words of one language, in the forms that stand beside a caption.
type Ordinals struct {
	// Stems count from 1 to 20, and then in tens. An empty one is left to Irregular.
	Stems     []string       `toml:"stems"`
	Endings   []string       `toml:"endings"`
	Irregular map[string]int `toml:"irregular"`
	// Mark follows the figure.
	Mark string `toml:"mark"`
}

// Ordinal is the meaning of an ordinal word.
type Ordinal struct {
	Value int
	Mark  string
}

// Ordinal looks up a word in lower case.
func (w *Words) Ordinal(word string) (Ordinal, bool) {
	ordinal, known := w.ordinals[word]
	return ordinal, known
}

// list is a word list, and the function that puts a word in the form in which rules compare it.
type list struct {
	words     *[]string
	normalise func(string) string
}

func lowerCase(word string) string { return strings.ToLower(fold.NFC(word)) }

// ending takes one that is written as in a dictionary too: "-tion".
func ending(word string) string { return lowerCase(strings.TrimPrefix(word, "-")) }

func (w *Words) lists() []list {
	return []list{
		{&w.PlacesWithThe, lowerCase},
		{&w.AfterLetterA, lowerCase},
		{&w.WholeEndings, ending},
		{&w.WholeWords, lowerCase},
		{&w.Abbreviations, lowerCase},
		{&w.PlainOrdinalLanguages, lowerCase},
		{&w.DottedOrdinalCaptions, lowerCase},
		{&w.Bindings, fold.Key},
		{&w.Cancellations, fold.Key},
		{&w.Sets, fold.Key},
		{&w.Volumes, fold.Key},
		{&w.Captions, lowerCase},
		{&w.CapitalisedCaptions, lowerCase},
		{&w.PartCaptions, lowerCase},
		{&w.Subseries, fold.NFC},
		{&w.NewSeries, fold.Key},
		{&w.Sequences, fold.Key},
		{&w.Editions, fold.Key},
		{&w.NumberingNotes, fold.Key},
		{&w.Carriers, fold.Key},
		{&w.CorporateTitles, fold.Key},
		{&w.PersonalTitles, fold.Key},
		{&w.ArticlesInNames, lowerCase},
	}
}

// with returns the lists with the words of another file added.
func (w Words) with(more Words) Words {
	added := more.lists()
	for i, own := range w.lists() {
		*own.words = appendWords(*own.words, *added[i].words, own.normalise)
	}
	articles := map[string][]string{}
	maps.Copy(articles, w.Articles)
	for language, words := range more.Articles {
		articles[language] = appendWords(articles[language], words, fold.NFC)
	}
	w.Articles = articles
	w.Ordinals = slices.Concat(w.Ordinals, more.Ordinals)
	w.ordinals = map[string]Ordinal{}
	for _, language := range w.Ordinals {
		language.addTo(w.ordinals)
	}
	return w
}

// appendWords leaves out a word with nothing in it, which would match every text.
func appendWords(words, more []string, normalise func(string) string) []string {
	words = slices.Clone(words)
	for _, word := range more {
		word = normalise(strings.TrimSpace(word))
		if word != "" && !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	return words
}

func (o Ordinals) addTo(all map[string]Ordinal) {
	for word, value := range o.Irregular {
		all[lowerCase(word)] = Ordinal{value, o.Mark}
	}
	for i, stem := range o.Stems {
		value := i + 1
		if value > 20 {
			value = 20 + (value-20)*10
		}
		for _, ending := range o.Endings {
			if stem != "" {
				all[lowerCase(stem+ending)] = Ordinal{value, o.Mark}
			}
		}
	}
}
