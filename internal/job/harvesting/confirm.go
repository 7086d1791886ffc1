package harvesting

import (
	"context"
	"log/slog"
	"slices"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/oai"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/marc"
)

const (
	// maxQuestions bounds the single records that one harvest asks about. A later full harvest decides on the rest.
	maxQuestions = 2000
	// questionsPerCheck is how many are asked between two checks that the server works.
	questionsPerCheck = 20
	// mostUnderOneNumber is how many records are fetched to see what a server holds under one number.
	mostUnderOneNumber = 10
)

// confirmation asks a server about the records on which its harvest leaves doubt. A question that fails
// only leaves the doubt, so the errors returned are the store's.
type confirmation struct {
	source  *config.Source
	into    *store.Harvest
	manners harvest.Manners
	log     *slog.Logger
}

func (c confirmation) run(ctx context.Context, server connection, result *harvest.Result, full, allowDeletions bool) error {
	repository, isOAI := server.lister.(*oai.Client)
	provesAbsence := full && result.Shortfall == "" && store.KeptBecause(*result) == ""
	switch {
	case isOAI && provesAbsence:
		found, err := c.askAboutAbsent(ctx, repository, allowDeletions)
		if found > 0 {
			c.log.Warn("the server has records that its lists left out; they are kept, and the next harvest looks for others", "records", found)
			result.MaySkip = true
		}
		return err
	case server.searcher != nil && (!provesAbsence || result.Changed):
		return c.askAboutDoubts(ctx, server.searcher)
	}
	return nil
}

// askAboutAbsent asks for each stored record that the lists lacked, and returns how many the server still has.
func (c confirmation) askAboutAbsent(ctx context.Context, repository *oai.Client, allowDeletions bool) (found int, err error) {
	absent, present, err := c.into.Absent(ctx, maxQuestions, allowDeletions)
	if err != nil || present == "" {
		return 0, err
	}
	get := func(identifier string) (entry harvest.Entry, inSet, answered bool) {
		err := c.manners.Do(ctx, c.log, func() (err error) {
			entry, inSet, err = repository.Get(ctx, identifier)
			return err
		})
		return entry, inSet, err == nil
	}
	// This also shows that the server names a record's sets.
	works := func() bool {
		entry, inSet, answered := get(present)
		return answered && inSet && !entry.Deleted
	}
	if !works() {
		return 0, nil
	}
	for batch := range slices.Chunk(absent, questionsPerCheck) {
		var entries []harvest.Entry
		for _, identifier := range batch {
			entry, inSet, answered := get(identifier)
			if !answered && !works() {
				return found, nil
			}
			if answered {
				entry.Deleted = entry.Deleted || !inSet
				entries = append(entries, entry)
			}
		}
		// An outage may have begun and ended since the last check, so each denial is asked for again.
		if !works() {
			return found, nil
		}
		entries = slices.DeleteFunc(entries, func(first harvest.Entry) bool {
			if !first.Deleted {
				found++
				return false
			}
			entry, inSet, answered := get(first.Identifier)
			return !answered || inSet && !entry.Deleted
		})
		if err := c.into.Settle(ctx, entries); err != nil {
			return found, err
		}
	}
	return found, nil
}

// askAboutDoubts asks what the server holds under each number where a stored record met another.
func (c confirmation) askAboutDoubts(ctx context.Context, searcher harvest.Searcher) error {
	doubts, err := c.into.Doubts(ctx, maxQuestions)
	if err != nil {
		return err
	}
	for _, doubt := range doubts {
		held := c.heldWith(ctx, searcher, doubt.Arrived)
		if held == nil {
			c.log.Info("the server does not tell what it holds under a record's number, so the next full harvest decides")
			return nil
		}
		isStored := func(record marc.Record) bool { return identity.SameOrigin(record, doubt.Stored) }
		if slices.ContainsFunc(held, isStored) {
			continue
		}
		if err := c.into.Replace(ctx, doubt); err != nil {
			return err
		}
	}
	return nil
}

// heldWith returns all the server's records under a record's identifier. It returns nil unless the answer
// is whole and has that record, which shows that the right index was asked.
func (c confirmation) heldWith(ctx context.Context, searcher harvest.Searcher, record marc.Record) (held []marc.Record) {
	field := identity.Field(c.source.IDField)
	number := field.Of(record)
	for _, index := range c.numberIndexes() {
		var page harvest.SearchPage
		err := c.manners.Do(ctx, c.log, func() (err error) {
			page, err = searcher.Search(ctx, harvest.SearchRequest{
				Conditions: []harvest.Condition{{Index: index, Relation: harvest.Equal, Value: number}}, Start: 1, Count: mostUnderOneNumber,
			})
			return err
		})
		whole := err == nil && !page.Partial && !page.Estimated && len(page.Hits) == page.Total
		held = nil
		for _, hit := range page.Hits {
			whole = whole && hit.Withheld == nil
			for _, entry := range hit.Entries {
				whole = whole && entry.Unreadable == nil
				if field.Of(entry.Record) == number && !entry.Record.Deleted() {
					held = append(held, entry.Record)
				}
			}
		}
		if whole && slices.ContainsFunc(held, func(other marc.Record) bool { return identity.SameOrigin(other, record) }) {
			return held
		}
	}
	return nil
}

// numberIndexes returns the names under which the server may keep record numbers.
func (c confirmation) numberIndexes() (indexes []string) {
	if c.source.SplitIndex != "" && c.source.SplitKind == "number" {
		indexes = append(indexes, c.source.SplitIndex)
	}
	if c.source.Protocol == config.Z3950 || c.source.QueryLanguage == "pqf" {
		return append(indexes, "1=12 @attr 4=3", "1=12")
	}
	return append(indexes, "rec.id")
}
