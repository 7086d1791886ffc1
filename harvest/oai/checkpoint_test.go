package oai

import (
	"encoding/json"
	"testing"
)

// Databases hold the checkpoints of unfinished harvests, so their keys must not change with the fields' names.
func TestAReleasedCheckpointIsReadAndWrittenAlike(t *testing.T) {
	const released = `{"Calendar":{"Start":"2024-01-04T00:00:00Z","Earliest":"2024-01-01T00:00:00Z",` +
		`"From":"2024-01-02T00:00:00Z","Until":"2024-01-03T00:00:00Z","Span":1,"Unit":2},` +
		`"KeepsDeletions":true,"ReusesToken":true,"MaySkip":true,"Edited":true,"Shortfall":"s",` +
		`"Pass":{"Token":"t","Received":3,"Pages":4,"Announced":5,"Shrank":true,"Landmark":6,"Content":7,"Doubts":8,"Earlier":9}}`
	var state checkpoint
	if err := json.Unmarshal([]byte(released), &state); err != nil {
		t.Fatal(err)
	}
	if written, err := json.Marshal(state); err != nil || string(written) != released {
		t.Errorf("it is written as %s (%v)", written, err)
	}
}
