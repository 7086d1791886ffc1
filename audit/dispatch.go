package audit

import (
	"math/bits"

	"github.com/marcaudit/marcaudit/audit/internal/rule"
	"github.com/marcaudit/marcaudit/internal/dialect"
)

const kindBits = 32

// dispatch says which rules to call for the fields of one format. It holds positions in [Auditor.rules].
type dispatch struct {
	// byKind has a list for each bit of a kind of field, and byTag one for each tag that a rule names.
	byKind [kindBits][]int
	byTag  map[string][]int
	// unauditedKinds are those in byKind whose fields are not taken apart unless a rule asks.
	unauditedKinds dialect.Kind
	// perRecord are the rules that name no fields.
	perRecord []int
	// needsOutline means that a rule on the whole record is on.
	needsOutline bool
}

func (d *dispatch) add(position int, r *rule.Rule, kinds dialect.Kind) {
	if kinds == 0 && len(r.Tags) == 0 {
		d.perRecord = append(d.perRecord, position)
	}
	d.needsOutline = d.needsOutline || r.Topic != ""
	for bit := range d.byKind {
		if kinds.Is(1 << bit) {
			d.byKind[bit] = append(d.byKind[bit], position)
		}
	}
	d.unauditedKinds |= kinds &^ rule.Audited
	for _, tag := range r.Tags {
		if d.byTag == nil {
			d.byTag = map[string][]int{}
		}
		d.byTag[tag] = append(d.byTag[tag], position)
	}
}

// rulesFor returns the positions of the rules for one kind of field.
func (d *dispatch) rulesFor(kind dialect.Kind) []int {
	return d.byKind[bits.TrailingZeros32(uint32(kind))]
}
