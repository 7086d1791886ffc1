package store

import (
	"context"
	"database/sql"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/marcaudit/marcaudit/internal/dialect/dialects"
	"github.com/marcaudit/marcaudit/internal/text/fold"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	// shortestStem is the fewest letters that also match the start of a longer word. Fewer would match too many.
	shortestStem = 4
	mostWords    = 12
	// indexBatch is how many records with findings one step of indexing looks at.
	indexBatch = 10_000
)

// indexWords brings a source's part of record_words up to date. It reads only the records
// that have findings, and that are new to the index or have changed.
func (w *auditWriter) indexWords(ctx context.Context, sourceID int64) error {
	first, last := recordIDs(sourceID)
	for first <= last && w.err == nil {
		var end int64
		w.row(`SELECT coalesce((SELECT record_id FROM findings WHERE record_id BETWEEN ?1 AND ?2 ORDER BY 1 LIMIT 1 OFFSET ?3), ?2)`,
			first, last, indexBatch)(&end)
		changed, err := changedRecords(ctx, w.tx, first, end)
		if err != nil {
			return err
		}
		for _, r := range changed {
			if r.wasIndexed {
				w.exec(`DELETE FROM record_words WHERE docid = ?`, r.id)
			}
			w.exec(`INSERT INTO record_words (docid, record, numbers, title) VALUES (?, ?, ?, ?)`, r.id, r.names, r.numbers, r.title)
			w.exec(`INSERT OR REPLACE INTO indexed_records VALUES (?, ?, ?)`, r.id, r.identifier, r.digest)
		}
		first = end + 1
	}
	return w.err
}

// recordWords is a row of record_words, and the version that it comes from.
type recordWords struct {
	id, digest            int64
	identifier            string
	wasIndexed            bool
	names, numbers, title string
}

func changedRecords(ctx context.Context, db querier, first, last int64) ([]recordWords, error) {
	var decoder recordDecoder
	return all(ctx, db, func(rows *sql.Rows) (r recordWords, err error) {
		var data sql.RawBytes
		if err := rows.Scan(&r.id, &r.identifier, &r.digest, &r.wasIndexed, &data); err != nil || data == nil {
			return r, err
		}
		record, err := decoder.decode(data)
		// An OAI identifier ends in the number that people know.
		lastPart := r.identifier[strings.LastIndexAny(r.identifier, ":/")+1:]
		names := []string{nameWord(r.identifier), nameWord(lastPart), nameWord(record.ControlNumber())}
		r.names, r.numbers, r.title = strings.Join(slices.Compact(names), " "), numberWords(record), titleWords(record)
		return r, err
	}, `SELECT k.id, k.identifier, k.digest, i.record_id IS NOT NULL, (SELECT data FROM records WHERE id = k.id)
		FROM (SELECT DISTINCT record_id FROM findings WHERE record_id BETWEEN ? AND ?) f
		CROSS JOIN records k INDEXED BY record_keys ON k.id = f.record_id LEFT JOIN indexed_records i ON i.record_id = k.id
		WHERE i.digest IS NOT k.digest OR i.identifier IS NOT k.identifier`, first, last)
}

// nameWord drops leading zeros too, as spreadsheets do.
func nameWord(identifier string) string {
	key := fold.Key(identifier)
	if trimmed := strings.TrimLeft(key, "0"); trimmed != "" {
		return trimmed
	}
	return key
}

var apostrophes = strings.NewReplacer("'", " ", "’", " ")

// titleWords has "L'Écho" both as one word and as two, since people leave the article out.
func titleWords(record marc.Record) string {
	title := dialects.Of(record).Title(record)
	words := fold.AppendWords(nil, title)
	if split := apostrophes.Replace(title); split != title {
		words = fold.AppendWords(words, split)
	}
	return string(words)
}

func numberWords(record marc.Record) string {
	var words []string
	fields := dialects.Of(record).Conventions().Fields
	for f := range record.Fields() {
		d := fields.Define(f.Tag())
		if d.ISBNs == "" && d.ISSNs == "" {
			continue
		}
		codes := d.ISBNs + d.CancelledISBNs + d.ISSNs + d.CancelledISSNs
		for s := range f.Subfields() {
			if strings.ContainsRune(codes, s.Code) {
				words = append(words, numberWord(s.Value))
			}
		}
	}
	return strings.Join(words, " ")
}

// standardNumber takes the Cyrillic letter that is often typed for X.
var standardNumber = regexp.MustCompile(`\d(?:[\p{Pd} ]?\d){5,12}(?:[\p{Pd} ]?[xXхХ])?`)

// numberWord returns the first ISBN or ISSN in a text, or "". It leaves out the check
// digit, so that both lengths of an ISBN are one word, and so are a number and its correction.
func numberWord(text string) string {
	digits := strings.ReplaceAll(fold.Key(standardNumber.FindString(text)), "х", "x")
	switch len(digits) {
	case 10:
		return "978" + digits[:9]
	case 8, 13:
		return digits[:len(digits)-1]
	}
	return digits
}

// wordsQuery turns what a person typed into a query of record_words. Folded text holds no operator.
func wordsQuery(text string) string {
	var title []string
	for _, word := range strings.Fields(fold.Words(text)) {
		if utf8.RuneCountInString(word) >= shortestStem {
			word += "*"
		}
		title = append(title, "title:"+word)
	}
	if len(title) == 0 {
		return ""
	}
	query := "record:" + nameWord(text) + " OR (" + strings.Join(title[:min(len(title), mostWords)], " ") + ")"
	if number := numberWord(text); number != "" {
		query += " OR numbers:" + number
	}
	return query
}

// HasWords reports whether an audit has indexed any record. Those of format 1 did not.
func (v *Snapshot) HasWords(ctx context.Context) (bool, error) {
	found, err := all(ctx, v.tx, column[int], `SELECT 1 FROM indexed_records LIMIT 1`)
	return len(found) > 0, err
}
