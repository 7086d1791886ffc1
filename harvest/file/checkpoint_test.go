package file

import (
	"encoding/json"
	"testing"
)

// Databases hold the checkpoints of unfinished harvests, so their keys must not change with the fields' names.
func TestAReleasedCheckpointIsReadAndWrittenAlike(t *testing.T) {
	const released = `{"Stamp":1,"File":2,"Position":3,"Listed":4,"Newest":"n","Shortfall":"s"}`
	var state checkpoint
	if err := json.Unmarshal([]byte(released), &state); err != nil {
		t.Fatal(err)
	}
	if written, err := json.Marshal(state); err != nil || string(written) != released {
		t.Errorf("it is written as %s (%v)", written, err)
	}
}
