package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/text/causes"
)

// The guard stops a harvest that would delete more than one record in guardShare, if they are more than
// guardCount or are all there is.
const guardShare, guardCount = 10, 20

// HarvestEnd is what finishing a harvest came to.
type HarvestEnd struct {
	// Failure is empty if the harvest is complete.
	Failure     string
	FailureKind causes.Kind
	// Kept counts records that the harvest lacks but cannot prove gone, and KeptBecause says why not.
	Kept        int
	KeptBecause string
}

// Finish closes a harvest that ran to its end. If it is complete, the source gets
// the sync state, and a full one deletes the records that it proves gone.
func (h *Harvest) Finish(ctx context.Context, result harvest.Result, syncState SyncState, allowDeletions bool) (end HarvestEnd, err error) {
	end.Failure, end.FailureKind = result.Shortfall, causes.Kind(result.ShortfallKind)
	full := h.setup.Plan.Full()
	if full {
		if err := h.loadKeys(ctx); err != nil {
			return end, err
		}
	}
	err = h.write(ctx, func(w *recordWriter) {
		if !w.setup.Live {
			w.writeWaitingVersions(end.Failure == "")
			w.obeyNoticesAgain()
		}
		if full && end.Failure == "" {
			end = w.deleteAbsent(result, allowDeletions)
		}
		if full || result.Gaps > 0 {
			w.noteGaps(result)
		}
		if full || result.Estimate != "" {
			w.exec(`UPDATE sources SET estimate = ? WHERE id = ?`, result.Estimate, w.source.ID)
		}
		w.exec(`UPDATE sources SET date_gaps = ? WHERE id = ?`, jsonArgument(w.statements, result.DateGaps), w.source.ID)
		if w.keys != nil {
			w.noteDuplicates()
		}
		state := StateIncomplete
		if end.Failure == "" {
			syncState.Named = w.source.SyncState.Named
			state, w.source.SyncState = StateComplete, syncState
			w.exec(`UPDATE sources SET current_as_of = ? WHERE id = ?`, w.setup.Plan.Started.Unix(), w.source.ID)
		}
		w.exec(`UPDATE sources SET state = ?, failure = ?, failure_kind = ?, checkpoint = '', received = ?, expected = ? WHERE id = ?`,
			state, end.Failure, end.FailureKind, result.Received, result.Expected, w.source.ID)
	})
	return end, err
}

func (w *recordWriter) deleteAbsent(result harvest.Result, allowed bool) (end HarvestEnd) {
	spared, allKnown := w.unreadableRows()
	if w.source.delivered == 0 && (len(spared) > 0 || !allKnown) {
		return HarvestEnd{FailureKind: causes.NoneReadable, Failure: "none of the records could be read; `marcaudit status` names the first, with the cause"}
	}
	absent := w.absentRows(spared)
	end.KeptBecause = KeptBecause(result)
	if end.KeptBecause == "" && !allKnown {
		end.KeptBecause = "they may be among the unreadable records"
	}
	if end.KeptBecause != "" {
		end.Kept = len(absent)
		return end
	}
	// An OAI-PMH server has been asked about each absent record, and these are left without an answer.
	needsSecondSight := result.Changed || w.setup.ConfirmsAbsence && !allowed
	var gone, doubted []serial
	for _, n := range absent {
		if needsSecondSight && !w.missed.has(n) {
			doubted = append(doubted, n)
		} else {
			gone = append(gone, n)
		}
	}
	guarded := gone
	if !result.Changed {
		guarded = absent
	}
	if failure := w.guard(guarded); failure != "" && !allowed {
		w.source.SyncState.FullOwed = true
		return HarvestEnd{FailureKind: causes.Deletions, Failure: failure}
	}
	for _, n := range gone {
		w.removeGone(n)
	}
	for _, n := range doubted {
		w.missed.put(n, true)
	}
	end.Kept, end.KeptBecause = len(doubted), "the server did not confirm that they are gone"
	if result.Changed {
		end.KeptBecause = "the catalogue changed during the harvest"
	}
	end.KeptBecause += "; they go if the next full harvest lacks them too"
	return end
}

// KeptBecause says why a complete full harvest shows nothing of the records that it lacks, or returns "".
func KeptBecause(result harvest.Result) string {
	switch {
	case result.Gaps > 0 || len(result.DateGaps) > 0:
		return "they may be among the gaps"
	case result.Estimate != "":
		return "the server's count is only an estimate"
	}
	return ""
}

// absentRows returns the live records that the harvest has not brought.
func (w *recordWriter) absentRows(spared map[serial]bool) (absent []serial) {
	for n := range w.keys.next {
		if w.keys.live(n) && !w.seen.has(n) && !spared[n] {
			absent = append(absent, n)
		}
	}
	return absent
}

// guard returns the failure of a harvest that lacks too many records, or "". A record whose place another
// has taken does not count.
func (w *recordWriter) guard(absent []serial) string {
	lacking := len(slices.DeleteFunc(slices.Clone(absent), w.isSucceeded))
	held := max(w.setup.Plan.Held, lacking)
	if lacking*guardShare <= held || lacking <= guardCount && lacking < held {
		return ""
	}
	return fmt.Sprintf("the harvest lacks %d of the %d stored records, which is over 10%%, so none was deleted; "+
		"if they are really gone, run `marcaudit harvest %s --allow-deletions`", lacking, held, w.source.Name)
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
		allKnown = allKnown && slices.ContainsFunc(named, func(n serial) bool { return w.keys.live(n) && (!w.seen.has(n) || w.shielded[n]) })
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
		w.exec(`INSERT OR REPLACE INTO harvest_problems VALUES (?, ?, ?, ?, FALSE)`, w.source.ID, problemGap, gap.Place, "not delivered: "+gap.Cause)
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
		w.exec(`INSERT OR REPLACE INTO harvest_problems SELECT source_id, ?, identifier, ?, TRUE FROM records WHERE id = ?`,
			problemDuplicate, fmt.Sprintf("%d different records have this identifier, and all are kept", len(group)), w.rowID(group[0]))
	}
}
