package institutions

import (
	"errors"
	"fmt"
	"net/mail"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/spreadsheet"
	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

func quote(text string) string {
	const most = 60
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return `"` + plaintext.Line(text) + `"`
}

func isPlaceholder(cell string) bool {
	return strings.Trim(cell, "-–—") == "" || strings.EqualFold(cell, "n/a")
}

// institution reads a row, and says all that is wrong with it.
func (c columns) institution(r spreadsheet.Row) (institution Institution, problems []error) {
	if extra := strings.Join(r.Cells[min(len(c), len(r.Cells)):], ""); extra != "" {
		return institution, []error{fmt.Errorf("it has more cells than there are headings (%s); give each column a heading, and in CSV put quotes around a cell that has the separator in it", quote(extra))}
	}
	for i, cell := range r.Cells[:min(len(c), len(r.Cells))] {
		if c[i] != ignored && !isPlaceholder(cell) {
			if err := institution.set(c[i], cell); err != nil {
				problems = append(problems, err)
			}
		}
	}
	institution.Aliases = slices.DeleteFunc(institution.Aliases, func(alias string) bool { return strings.EqualFold(alias, institution.Code) })
	switch {
	case len(problems) > 0:
	case institution.Code == "":
		problems = append(problems, errors.New("it has no code; fill in the code that the library has in its records, or remove the row"))
	case institution.Name == "" && len(institution.Email) == 0 && slices.Contains(c, nameColumn):
		problems = append(problems, fmt.Errorf("%s has neither a name nor an address; fill them in, or remove the row if it is a note or a total", quote(institution.Code)))
	}
	return institution, problems
}

func (i *Institution) set(held column, cell string) error {
	if isFormulaError(cell) {
		return fmt.Errorf("the %s is the spreadsheet error %s; mend the formula, or type the value", held, cell)
	}
	switch held {
	case codeColumn:
		i.Code = cell
		if strings.ContainsAny(cell, ",;@\n") {
			return fmt.Errorf("%s is not one code; keep one in this cell, and put any others in a column headed \"aliases\"", quote(cell))
		}
	case nameColumn:
		i.Name = strings.Join(strings.Fields(cell), " ")
	case emailColumn:
		addresses, err := parseAddresses(cell)
		i.Email = appendNew(i.Email, addresses)
		return err
	case languageColumn:
		i.Language = languageOf(cell)
		if i.Language == "" {
			return fmt.Errorf("the language %s is not one that reports come in; write en, cs or uk, or leave the cell empty", quote(cell))
		}
	case aliasesColumn:
		i.Aliases = appendNew(i.Aliases, strings.FieldsFunc(cell, isListSeparator))
	}
	return nil
}

func isFormulaError(cell string) bool {
	return cell == "#N/A" || strings.HasPrefix(cell, "#") && strings.ContainsAny(cell[len(cell)-1:], "!?")
}

func isListSeparator(r rune) bool { return r == ',' || r == ';' || r == '|' || r == '\n' }

func appendNew(list, items []string) []string {
	for _, item := range items {
		item = strings.TrimSpace(item)
		if item != "" && !slices.ContainsFunc(list, func(old string) bool { return strings.EqualFold(old, item) }) {
			list = append(list, item)
		}
	}
	return list
}

// parseAddresses reads addresses parted in any usual way, with or without names as a mail program copies them.
func parseAddresses(cell string) (addresses []string, err error) {
	for {
		before, rest, named := strings.Cut(cell, "<")
		inside, after, closed := strings.Cut(rest, ">")
		if !named || !closed {
			break
		}
		// What precedes the bracket is a name, but for the addresses that it may hold.
		for _, word := range addressWords(before) {
			word = strings.Trim(word, `"'`)
			if strings.Contains(word, "@") {
				addresses = append(addresses, word)
			}
		}
		addresses, cell = append(addresses, strings.TrimSpace(inside)), after
	}
	addresses = append(addresses, addressWords(cell)...)
	for i, address := range addresses {
		addresses[i] = strings.TrimSuffix(strings.TrimPrefix(address, "mailto:"), ".")
		if err := checkAddress(addresses[i]); err != nil {
			return nil, err
		}
	}
	return addresses, nil
}

func addressWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return isListSeparator(r) || r == ' ' || r == '/' })
}

func checkAddress(address string) error {
	parsed, err := mail.ParseAddress(address)
	_, domain, _ := strings.Cut(address, "@")
	hasDomain := strings.Contains(domain, ".") || domain == "localhost"
	if err != nil || parsed.Address != address || !hasDomain {
		return fmt.Errorf("%s is not an e-mail address; write it as name@library.example, and part several with semicolons", quote(address))
	}
	// Only a domain under a national top level such as .укр may have other letters.
	ending, _ := utf8.DecodeLastRuneInString(domain)
	if i := strings.IndexFunc(address, func(r rune) bool { return r > unicode.MaxASCII }); i >= 0 && ending <= unicode.MaxASCII {
		letter, _ := utf8.DecodeRuneInString(address[i:])
		return fmt.Errorf("the address %s has the letter %c (%U), which is not plain Latin; type the address again", quote(address), letter, letter)
	}
	return nil
}

// languageOf returns the code for a language's code, locale or name, or "".
func languageOf(cell string) string {
	name, _, _ := strings.Cut(strings.NewReplacer("_", "-", "(", "-").Replace(cell), "-")
	for code, names := range map[string]string{
		"en": "en eng english angličtina anglicky anglický англійська англ",
		"cs": "cs cz ces cze czech čeština česky český чеська",
		"uk": "uk ua ukr ukrainian ukrajinština ukrajinsky ukrajinský українська укр",
	} {
		if folded := fold(name); slices.ContainsFunc(strings.Fields(names), func(known string) bool { return fold(known) == folded }) {
			return code
		}
	}
	return ""
}
