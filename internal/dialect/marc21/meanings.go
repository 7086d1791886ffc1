package marc21

import "slices"

// MainEntryTags are those of which a record may have one.
var MainEntryTags = []string{"100", "110", "111", "130"}

// IsSubject is true of the tags whose second indicator names a list of subject terms. Tags are given as numbers.
func IsSubject(tag int) bool { return 600 <= tag && tag <= 651 || tag == 655 }

// SourceIndicator returns the indicator, 1 or 2, in which 7 says that $2 names the source. It returns 0 for other tags.
func SourceIndicator(tag int) int {
	switch {
	case tag == 16 || tag == 24:
		return 1
	case tag == 41 || tag == 72 || IsSubject(tag):
		return 2
	}
	return 0
}

// subjectLists gives the names in $2 of the list that each second indicator stands for.
var subjectLists = map[rune][]string{
	'0': {"lcsh", "naf", "lcnaf"},
	'1': {"cyac", "lcshac"},
	'2': {"mesh", "czmesh"},
	'3': {"nal", "nalt"},
	'5': {"cash"},
	'6': {"rvm"},
}

// NamesOtherSubjectList reports whether a subject's second indicator stands for a list, and not for this one.
func NamesOtherSubjectList(indicator rune, source string) bool {
	names := subjectLists[indicator]
	return names != nil && !slices.Contains(names, source)
}

// IsRelatedLink is true of the linking fields other than those to earlier and later titles.
func IsRelatedLink(tag int) bool { return 760 <= tag && tag <= 787 && tag != 780 && tag != 785 }

var oppositeLinks = map[int]int{760: 762, 762: 760, 765: 767, 767: 765, 770: 772, 772: 770, 773: 774, 774: 773}

// OppositeLink returns the tag that answers a link with a direction, such as "supplement to", and 0 for any other.
func OppositeLink(tag int) int { return oppositeLinks[tag] }

// LinksByNumber is true of the fields whose $w is the control number of another record.
func LinksByNumber(tag int) bool { return 760 <= tag && tag <= 787 || 800 <= tag && tag <= 830 }
