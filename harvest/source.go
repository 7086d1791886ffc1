// Package harvest copies a catalogue from a server or from files, and reports whether the copy is
// complete.
//
// A protocol implements [Searcher] or [Lister] and makes one request in each call. This package does the
// pacing, retries, splitting and checkpoints.
package harvest

import (
	"context"
	"time"

	"github.com/marcaudit/marcaudit/marc"
)

// Entry is a record, a notice of deletion, or the reason why a record could not be read.
type Entry struct {
	Record marc.Record
	// Identifier is the protocol's own name for the record, as in an OAI-PMH
	// header. It is empty where only the record's fields identify it.
	Identifier string
	// Deleted marks a notice from the protocol. Markers inside Record need not be repeated here.
	Deleted bool
	// Unreadable says why there is no Record.
	Unreadable error
	// Place tells a person where an unreadable record stands, if Identifier does not.
	Place string
	// StartsFile marks the first entry of each file of a dump.
	StartsFile bool
	// Member names the file in an archive that the entry is from. An archive's files may come in any order.
	Member string
}

// Searcher is a catalogue whose result sets are fetched by position, as in SRU and Z39.50.
type Searcher interface {
	// Search runs the source's query, narrowed by the request's conditions. It may
	// return fewer hits than were asked for, and must ask the server afresh when Count is 0.
	Search(ctx context.Context, request SearchRequest) (SearchPage, error)
}

// SearchRequest asks for a part of a result set.
type SearchRequest struct {
	// Conditions are joined to the query from left to right.
	Conditions []Condition
	// Start is the first position wanted, from 1.
	Start int
	// Count is the most hits wanted. With 0, only the total is wanted.
	Count int
	// AllRecords puts the usual query for all records in place of the source's. It serves to see that a
	// server which finds nothing is working.
	AllRecords bool
}

// Condition narrows a query by comparing an index with a value.
type Condition struct {
	// Index is in the protocol's own notation, as the user configured it.
	Index    string   `json:"Index"`
	Relation Relation `json:"Relation"`
	Value    string   `json:"Value"`
	// Not joins the condition with AND NOT instead of AND.
	Not bool `json:"Not"`
}

// Relation is a comparison, spelt as in CQL.
type Relation string

// The relations that a [Searcher] must be able to send.
const (
	Below   Relation = "<"
	AtLeast Relation = ">="
	Above   Relation = ">"
	Equal   Relation = "="
)

// SearchPage is a server's answer to a [SearchRequest].
type SearchPage struct {
	// Total is the size of the whole result set, as the server counts it.
	Total int
	// Hits stand at consecutive positions.
	Hits []Hit
	// Start is the position of the first hit if the server tells it, and else 0.
	Start int
	// Partial says that the server cut its search short, so that Total is too low. In a slice this is
	// tolerated, because the slices are checked against the whole. Otherwise it ends the harvest.
	Partial bool
	// Estimated says that the result set is whole, but may be larger or smaller than Total.
	Estimated bool
	// CutsAtEstimate says that the server is known to deliver nothing past an estimate, however much more
	// matches, and that it would count a query in PQF exactly.
	CutsAtEstimate bool
}

// Hit is what stands at one position of a result set.
type Hit struct {
	// Entries usually has one entry. It has more where the position holds a collection.
	Entries []Entry
	// Withheld is the diagnostic that the server sent instead. The position is
	// asked for again, alone, before it counts as a gap.
	Withheld error
}

// Lister is a catalogue that is read from start to end and keeps its own place,
// as OAI-PMH and files do.
type Lister interface {
	// List returns the page after the request's checkpoint. After a temporary error the same request is made
	// again. The caller stops a list that keeps repeating its pages. A Lister that gets only empty pages must
	// return an error itself.
	List(ctx context.Context, request ListRequest) (ListPage, error)
}

// recoverer is a [Lister] that can go round a part of its list that keeps failing. It reads some parts
// many times on the way, so it must detect loops itself.
type recoverer interface {
	// Recover is called when a request has failed for good. If it returns true, List is called again.
	Recover() bool
}

// ListRequest asks for the next page of a list.
type ListRequest struct {
	// Since asks only for what changed from then on. It includes the overlap, is
	// the same throughout a harvest, and is zero for a full one.
	Since time.Time
	// Checkpoint is that of the last page, possibly from an earlier process, or "" at the start.
	Checkpoint string
}

// ListPage is a part of a list. It may be empty.
type ListPage struct {
	Entries []Entry
	// Checkpoint is stored with the entries, so it must hold no secret.
	Checkpoint string
	// Total is the length of the whole list, or 0 if unknown. It only serves to show progress.
	Total int
	// Notes are warnings for the log, such as of a file that was passed over.
	Notes []string
	// Restarted says that the checkpoint was of no use and this is the whole list's first page.
	Restarted bool
	// Done marks the last page. The fields below are read from that page alone.
	Done bool
	// Watermark is the time, by the source's clock, up to which all changes were listed.
	Watermark time.Time
	// Shortfall, unless empty, is a sentence on why the list may lack records. The harvest is then incomplete.
	Shortfall string
	// ShortfallKind is as in [Result].
	ShortfallKind string
	// Changed says that edits during the harvest may have made the list skip a record. A record that is
	// missing from the list may then still be in the catalogue.
	Changed bool
	// MaySkip says that the list may have skipped a record although no edit was seen.
	MaySkip bool
	// Estimate is as in [Result].
	Estimate string
	// DateGaps are the stretches that could not be listed. Without a Shortfall they are few enough for a
	// complete harvest, but a record that it lacks may lie in one.
	DateGaps []DateGap
	// KeepsDeletions says that the source claims never to forget a deletion.
	KeepsDeletions bool
}
