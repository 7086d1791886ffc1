package sample

import (
	"slices"
	"strings"
)

var historyMistakes = slices.Concat(brokenHistories, linkMistakes, issnMistakes)

// brokenHistories show only when the records are compared.
var brokenHistories = []mistake[*history]{
	between("link-not-reciprocal", func(h *history) []*draft {
		return blame(h.later.find("780 04") < 0 && h.later.remove("780"), h.later.draft)
	}),
	between("link-type-mismatch", func(h *history) []*draft {
		// The years fit either type, so both records get the finding.
		made := h.later.replace("780 00", "00", "02") || h.later.replace("780 05", "05", "06") || h.later.replace("780 07", "07", "06")
		return blame(made, h.earlier.draft, h.later.draft)
	}),
	between("link-issn-mismatch", func(h *history) []*draft {
		return blame(h.later.issn != "" && h.isSimple() && h.earlier.replace("785", h.later.issn, h.g.newISSN()), h.earlier.draft)
	}),
	between("link-self", func(h *history) []*draft {
		return blame(h.isSimple() && h.later.replace("780", h.earlier.id, h.later.id), h.later.draft)
	}),
	between("link-chronology", func(h *history) []*draft {
		// The century of the successor's first year is mistyped.
		made := h.isSimple() && !h.titlesOnly && h.earlier.isReplaced() && h.later.replace("008", "c19", "c18")
		return blame(made, h.earlier.draft)
	}),
	between("link-cycle", func(h *history) []*draft {
		// The link back is typed under the tag of a link forward.
		made := !h.titlesOnly && len(h.serials) == 3 && h.earlier.isReplaced() && h.later.find("785 00") >= 0 && h.later.replace("780", "780", "785")
		return blame(made, h.later.draft)
	}),
	between("link-merger-disagrees", func(h *history) []*draft {
		if h.earlier.find("785 07") < 0 || !h.titlesOnly {
			return nil
		}
		// Each partner names a title that was only planned, and the real result names neither.
		for _, partner := range h.serials[:2] {
			h.subject = pick(h.g.random, h.library.vocabulary().topics)
			planned := h.newTitle()
			partner.removeAll("785", "580")
			h.addMerger(partner, planned)
			partner.add("785 07 $t", planned)
			h.later.remove("780")
		}
		return []*draft{h.serials[0].draft, h.serials[1].draft}
	}),
}

var linkMistakes = []mistake[*history]{
	inEarlier("link-status-current", func(s *serial) bool {
		return s.isReplaced() && s.edit("008", func(line string) string { return line[:10] + "c" + line[11:15] + "9999" + line[19:] })
	}),
	inEarlier("link-note-missing", func(s *serial) bool { return s.find("580") < 0 && s.replace("785", "785 0", "785 1") }),
	inEarlier("link-control-number", func(s *serial) bool { return !s.library.isCzech() && s.replace("785", "("+agency+")", "") }),
	inEarlier("link-double-space", func(s *serial) bool {
		return s.edit("785", func(line string) string { return line[:7] + strings.Replace(line[7:], " ", "  ", 1) })
	}),
	inEarlier("link-repeated", func(s *serial) bool { return s.isReplaced() && s.repeat("785") }),
	between("link-final-punctuation", func(h *history) []*draft {
		return blame(h.titlesOnly && h.later.extend("780", ","), h.later.draft)
	}),
	between("link-split-incomplete", func(h *history) []*draft {
		last := h.serials[len(h.serials)-1]
		return blame(h.earlier.remove("785 06 "+h.naming(last)) && last.remove("780"), h.earlier.draft)
	}),
	between("link-merger-incomplete", func(h *history) []*draft {
		// One partner was catalogued before the merger, and nobody has linked it since.
		if h.earlier.find("785 07") < 0 {
			return nil
		}
		partner := h.serials[1]
		made := partner.removeAll("785", "580") && h.earlier.remove("785") && h.later.remove("780 04 "+h.naming(partner))
		return blame(made, h.earlier.draft, h.later.draft)
	}),
}

var issnMistakes = []mistake[*history]{
	inLone("issn-check-digit", func(s *serial) bool { return s.replace("022", s.issn, mistyped(s.issn)) }),
	inLone("issn-malformed", func(s *serial) bool { return s.replace("022", s.issn, s.issn[:8]) }),
	inLone("issn-form", func(s *serial) bool { return s.replace("022", "-", " ") }),
	inLone("issn-extra-text", func(s *serial) bool { return s.extend("022", " (print)") }),
	inLone("issn-contradiction", func(s *serial) bool { return s.extend("022", "$y"+s.issn) }),
}

// isSimple reports whether the history has one link each way.
func (h *history) isSimple() bool { return len(h.serials) == 2 }

// isReplaced reports whether the serial is continued or superseded by another.
func (s *serial) isReplaced() bool { return s.find("785 00") >= 0 || s.find("785 02") >= 0 }

func between(rule string, spoil func(*history) []*draft) mistake[*history] {
	return mistake[*history]{rule, func(h *history) []*draft {
		if h.earlier == nil {
			return nil
		}
		return spoil(h)
	}}
}

func inEarlier(rule string, spoil func(*serial) bool) mistake[*history] {
	return between(rule, func(h *history) []*draft { return blame(spoil(h.earlier), h.earlier.draft) })
}

// inLone spoils a serial that no link names, so that the fault stays in one record.
func inLone(rule string, spoil func(*serial) bool) mistake[*history] {
	return mistake[*history]{rule, func(h *history) []*draft {
		s := h.serials[0]
		return blame(h.earlier == nil && s.issn != "" && spoil(s), s.draft)
	}}
}
