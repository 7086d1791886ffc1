package audit

import (
	"math/bits"
	"strings"
)

// tagSet is a set of the tags that rules look at.
type tagSet uint64

// The order is that of keptTags.
const (
	tag001 tagSet = 1 << iota
	tag003
	tag008
	tag010
	tag016
	tag020
	tag022
	tag023
	tag035
	tag100
	tag110
	tag111
	tag130
	tag222
	tag240
	tag245
	tag246
	tag247
	tag440
	tag490
	tag500
	tag533
	tag534
	tag580
	tag776
	tag780
	tag785
	tag800
	tag810
	tag811
	tag830
	tag880
	tag902
)

var keptTags = [...]string{
	"001", "003", "008", "010", "016", "020", "022", "023", "035", "100", "110", "111", "130", "222", "240", "245", "246", "247",
	"440", "490", "500", "533", "534", "580", "776", "780", "785", "800", "810", "811", "830", "880", "902",
}

const (
	nameEntryTags    = tag800 | tag810 | tag811
	seriesEntryTags  = nameEntryTags | tag830
	reproductionTags = tag533 | tag534
	linkTags         = tag780 | tag785
	isbnTags         = tag020 | tag902 | linkTags
	issnTags         = tag022 | tag023 | tag440 | tag490 | seriesEntryTags | linkTags
	structuredTags   = tag020 | tag022 | tag902 | tag490 | seriesEntryTags | linkTags
	// auditedTags are those that a view takes apart into subfields, and the only ones that [Rule.tags] can name.
	auditedTags = isbnTags | issnTags
)

// tagSlots holds, for each numeric tag, one more than its place in keptTags.
var tagSlots = func() (slots [1000]uint8) {
	for i, tag := range keptTags {
		slots[int(tag[0]-'0')*100+int(tag[1]-'0')*10+int(tag[2]-'0')] = uint8(i + 1)
	}
	return slots
}()

// tagBit returns the set of one tag, which is empty for a tag that no rule looks at.
func tagBit(tag string) tagSet {
	if len(tag) != 3 || tag[0]-'0' > 9 || tag[1]-'0' > 9 || tag[2]-'0' > 9 {
		return 0
	}
	return 1 << tagSlots[int(tag[0]-'0')*100+int(tag[1]-'0')*10+int(tag[2]-'0')] >> 1
}

// slot returns the place in keptTags of the set's first tag.
func (s tagSet) slot() int { return bits.TrailingZeros64(uint64(s)) }

func (s tagSet) String() string {
	var tags []string
	for ; s != 0; s &= s - 1 {
		tags = append(tags, keptTags[s.slot()])
	}
	return strings.Join(tags, ", ")
}
