package harvesting

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/url"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/fetch"
	"github.com/marcaudit/marcaudit/internal/identity"
	"github.com/marcaudit/marcaudit/internal/store"
)

// planHarvest chooses between resuming, an update and a full harvest, and says why.
func planHarvest(source *config.Source, stored store.Source, hasUNIMARC bool, o Options, now time.Time) (setup store.HarvestSetup, why string) {
	origin := originOf(source)
	setup = store.HarvestSetup{
		Plan: store.HarvestPlan{
			Settings: digestOf(origin, source.SplitIndex, source.SplitKind, source.ModifiedIndex, source.DateFormat),
			Started:  now,
			Held:     stored.Records,

			ReadsISO5426: true,
		},
		SyncState: stored.SyncState, IDField: identity.Field(source.IDField), IDPrefix: source.IDPrefix, Live: source.Protocol != config.File,
		ConfirmsAbsence: source.Protocol == config.OAI,
	}
	// A server can take over from a dump that names records as it does.
	if syncState := &setup.SyncState; syncState.Dump && setup.Live && (source.Protocol == config.OAI) == (syncState.Named || source.IDPrefix != "") {
		syncState.Origin, syncState.Dump = origin, false
	} else if syncState.Origin != origin {
		*syncState = store.SyncState{Origin: origin, Dump: !setup.Live}
	}
	why = reasonForFull(source, stored, setup.SyncState, o, now)
	if why == "" && hasUNIMARC && !setup.SyncState.ReadsISO5426 {
		why = ", since the last one may have misread UNIMARC records, or left them out"
	}
	if stored.Checkpoint != "" && stored.Plan.Settings == setup.Plan.Settings && !o.Restart && (stored.Plan.Full() || why == "") {
		setup.Plan, setup.Resume = stored.Plan, true
		return setup, "resuming the harvest"
	}
	if why != "" {
		if stored.State != store.StateComplete && stored.Plan.Held > 0 {
			// What a harvest added before the guard stopped it must not help the next one past the guard.
			setup.Plan.Held = min(stored.Records, stored.Plan.Held)
		}
		return setup, "starting a full harvest" + why
	}
	setup.Plan.Since = setup.SyncState.Watermark.Add(-source.Overlap.Duration).UTC()
	return setup, "fetching the changes since " + setup.Plan.Since.Format("2006-01-02 15:04 MST")
}

// reasonForFull returns the end of a sentence, or "" if an update will do.
func reasonForFull(source *config.Source, stored store.Source, syncState store.SyncState, o Options, now time.Time) string {
	switch {
	case source.Protocol == config.File:
		return " of the files"
	case o.Full, o.AllowDeletions:
		return ", as asked"
	case stored.CurrentAsOf.IsZero():
		return ", since none has been complete"
	case stored.Records == 0:
		return ", since the source has no records"
	case stored.SyncState.Dump && syncState.Watermark.IsZero():
		return ", since the dump lacks field 005 or the server's identifiers"
	case syncState.FullAt.IsZero():
		return ", since the url, the query or another setting that selects records has changed"
	case source.Protocol != config.OAI && source.ModifiedIndex == "":
		return "; modified_index would allow updates"
	case stored.Duplicates > 0:
		return ", since different records share an identifier; an id_field that tells them apart would allow updates"
	case syncState.FullOwed, syncState.Watermark.IsZero():
		return ", since the last one left work undone or may have skipped a record"
	case source.FullEvery.Duration > 0 && now.Sub(syncState.FullAt) >= source.FullEvery.Duration:
		return " to find deletions"
	}
	return ""
}

// syncStateAfter is the sync state that a harvest gives if it is complete.
func syncStateAfter(source *config.Source, setup store.HarvestSetup, result harvest.Result) store.SyncState {
	syncState := setup.SyncState
	syncState.Watermark, syncState.Unsure = result.Watermark, time.Time{}
	if source.Protocol == config.SRU || source.Protocol == config.Z3950 {
		syncState.Watermark = setup.Plan.Started
	}
	if setup.Plan.Full() {
		syncState.FullAt, syncState.FullOwed = setup.Plan.Started, false
		syncState.ReadsISO5426 = setup.Plan.ReadsISO5426
	}
	if result.MaySkip {
		// The next harvest covers this one's ground again. What the one before was unsure of has now been
		// covered twice, which is enough, or a busy server would never get past it.
		earlier := setup.SyncState
		syncState.Unsure, syncState.Watermark = syncState.Watermark, cmp.Or(earlier.Unsure, earlier.Watermark)
		syncState.FullOwed = setup.Plan.Full() && !earlier.FullOwed
	}
	return syncState
}

// originOf stands for the settings that decide which records a source gives, and in what form. No secret goes into it.
func originOf(s *config.Source) string {
	location, parameters := s.URL, url.Values{}
	if address, err := url.Parse(s.URL); err == nil && (s.Protocol == config.SRU || s.Protocol == config.OAI) {
		for _, parameter := range fetch.Parameters(address.RawQuery) {
			parameters.Add(parameter.Name, parameter.Value)
		}
		address.RawQuery = ""
		location = address.String()
	}
	for name, value := range s.Parameters {
		parameters.Set(name, value)
	}
	for name := range parameters {
		if fetch.LooksSecret(name) {
			parameters.Del(name)
		}
	}
	return digestOf(s.Protocol, location, parameters.Encode(), s.Query, s.Set, s.MetadataPrefix,
		s.RecordSchema, s.Syntax, s.ElementSet, s.Encoding, s.IDField, s.IDPrefix)
}

func digestOf(settings ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", settings))
	return fmt.Sprintf("%x", sum[:12])
}
