package harvest

import (
	"encoding/json"
	"testing"
)

// Databases hold the checkpoints of unfinished harvests, so their keys must not change with the fields' names.
func TestAReleasedCheckpointIsReadAndWrittenAlike(t *testing.T) {
	t.Run("list", func(t *testing.T) {
		const released = `{"Place":"p","Received":1}`
		var state listState
		if err := json.Unmarshal([]byte(released), &state); err != nil {
			t.Fatal(err)
		}
		if written, err := json.Marshal(state); err != nil || string(written) != released {
			t.Errorf("it is written as %s (%v)", written, err)
		}
	})
	t.Run("search", func(t *testing.T) {
		const released = `{"Total":1,"Window":2,"Cursor":{"Slice":[{"Index":"i","Relation":"\u003c","Value":"v","Not":true}],` +
			`"Next":3,"Total":4,"Positions":5,"Other":6,"Gaps":7,"Withheld":[{"Place":"p","Cause":"c"}],` +
			`"Digests":[8],"Last":{"Digest":9,"Number":"n"},"Anchored":true,"Fullest":10,"Full":true,"Restarts":11},` +
			`"Sweep":{"Scale":{"Kind":1,"Width":12,"Lettered":true,"Capitals":true},"Stage":1,"From":13,"To":14,"Span":15,` +
			`"Rest":16,"RestAfter":17,"Subtract":true,"Unreachable":18,"Indivisible":true,"Replans":19},` +
			`"Done":{"Positions":20,"Other":21,"Gaps":22,"Withheld":null},"Changed":true,"Shortfall":"s"}`
		var state searchState
		if err := json.Unmarshal([]byte(released), &state); err != nil {
			t.Fatal(err)
		}
		if written, err := json.Marshal(state); err != nil || string(written) != released {
			t.Errorf("it is written as %s (%v)", written, err)
		}
	})
}
