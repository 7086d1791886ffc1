package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/marcaudit/marcaudit/harvest"
)

// guardShare stops a harvest that would delete more than one record in ten.
const guardShare = 10

// HarvestEnd is what finishing a harvest came to.
type HarvestEnd struct {
	// Failure is empty if the harvest is complete.
	Failure string
	// Kept counts records that the harvest lacks but cannot prove gone, and KeptBecause says why not.
	Kept        int
	KeptBecause string
}

// Finish closes a harvest that ran to its end. If it is complete, the source gets
// the sync state, and a full one deletes the records that it proves gone.
func (h *Harvest) Finish(ctx context.Context, result harvest.Result, syncState SyncState, allowDeletions bool) (end HarvestEnd, err error) {
	end.Failure = result.Shortfall
	full := h.setup.Plan.Full()
	if full {
		if err := h.loadKeys(ctx); err != nil {
			return end, err
		}
	}
	err = h.write(ctx, func(w *recordWriter) {
		if full && end.Failure == "" {
			end = w.deleteAbsent(result, allowDeletions)
		}
		if full || result.Gaps > 0 {
			w.noteGaps(result)
		}
		if w.keys != nil {
			w.noteDuplicates()
		}
		state := StateIncomplete
		if end.Failure == "" {
			syncState.Named = w.source.SyncState.Named
			state, w.source.SyncState = StateComplete, syncState
			w.exec(`UPDATE sources SET current_as_of = ? WHERE id = ?`, w.setup.Plan.Started.Unix(), w.source.ID)
		}
		w.exec(`UPDATE sources SET state = ?, failure = ?, checkpoint = '', received = ?, expected = ? WHERE id = ?`,
			state, end.Failure, result.Received, result.Expected, w.source.ID)
	})
	return end, err
}

func (w *recordWriter) deleteAbsent(result harvest.Result, allowed bool) (end HarvestEnd) {
	spared, allKnown := w.unreadableRows()
	if w.source.delivered == 0 && (len(spared) > 0 || !allKnown) {
		return HarvestEnd{Failure: "none of the records could be read; `marcaudit status` names the first, with the cause"}
	}
	var gone, doubted []serial
	for n := range w.keys.next {
		switch {
		case !w.keys.live(n) || w.seen.has(n) || spared[n]:
		case result.Gaps > 0 || !allKnown || result.Changed && !w.missed.has(n):
			doubted = append(doubted, n)
		default:
			gone = append(gone, n)
		}
	}
	if held := max(w.setup.Plan.Held, len(gone)); len(gone)*guardShare > held && !allowed {
		w.source.SyncState.FullOwed = true
		return HarvestEnd{Failure: fmt.Sprintf("the harvest lacks %d of the %d stored records, which is over 10%%, so none was deleted; "+
			"if they are really gone, run `marcaudit harvest %s --allow-deletions`", len(gone), held, w.source.Name)}
	}
	for _, n := range gone {
		w.deleteRecord(n)
	}
	end.Kept = len(doubted)
	switch {
	case result.Gaps > 0:
		end.KeptBecause = "they may be among the gaps"
	case !allKnown:
		end.KeptBecause = "they may be among the unreadable records"
	default:
		end.KeptBecause = "the catalogue changed during the harvest; they go if the next full harvest lacks them too"
		for _, n := range doubted {
			w.missed.put(n, true)
		}
	}
	return end
}

// unreadableRows returns the stored records that came unreadable, and whether every
// unreadable one is among them. One that is not may be any record, with its number garbled.
func (w *recordWriter) unreadableRows() (rows map[serial]bool, allKnown bool) {
	rows, allKnown = map[serial]bool{}, true
	for subject, err := range each(w.ctx, w.tx, column[string], `SELECT subject FROM harvest_problems WHERE source_id = ? AND kind = ?`, w.source.ID, problemUnreadable) {
		if err != nil {
			w.err = err
		}
		named := w.keys.rows(keyOf(subject))
		allKnown = allKnown && slices.ContainsFunc(named, func(n serial) bool { return w.keys.live(n) && !w.seen.has(n) })
		for _, n := range named {
			rows[n] = true
		}
	}
	return rows, allKnown
}

func (w *recordWriter) replaceProblems(kind string, count int, column string) {
	w.exec(`DELETE FROM harvest_problems WHERE source_id = ? AND kind = ?`, w.source.ID, kind)
	w.exec(`UPDATE sources SET `+column+` = ? WHERE id = ?`, count, w.source.ID)
}

func (w *recordWriter) noteGaps(result harvest.Result) {
	w.replaceProblems(problemGap, result.Gaps, "gaps")
	for _, gap := range result.Withheld {
		w.exec(`INSERT OR REPLACE INTO harvest_problems VALUES (?, ?, ?, ?)`, w.source.ID, problemGap, gap.Place, "not delivered: "+gap.Cause)
	}
}

func (w *recordWriter) noteDuplicates() {
	var groups [][]serial
	count := 0
	for _, rows := range w.keys.shared {
		if live := slices.DeleteFunc(slices.Clone(rows), func(n serial) bool { return !w.keys.live(n) }); len(live) > 1 {
			groups, count = append(groups, live), count+len(live)
		}
	}
	w.replaceProblems(problemDuplicate, count, "duplicates")
	slices.SortFunc(groups, slices.Compare)
	for _, group := range groups[:min(len(groups), problemExamples)] {
		w.exec(`INSERT OR REPLACE INTO harvest_problems SELECT source_id, ?, identifier, ? FROM records WHERE id = ?`,
			problemDuplicate, fmt.Sprintf("%d different records have this identifier, and all are kept", len(group)), w.rowID(group[0]))
	}
}
