package marc

import (
	"strings"
	"unicode/utf8"
)

const fixedSize = 40

// Trimmed reports whether the leader, or the 008 of a bibliographic record, is
// too short, as it is when an XML tool has trimmed or collapsed its blanks.
func (r Record) Trimmed() bool {
	if leader := r.Leader(); len(leader) < leaderSize && leader != "" {
		return true
	}
	fixed := r.Field("008").Value()
	return fixed != "" && len(fixed) < fixedSize && r.Kind() == Bibliographic
}

// LeaderAt returns one position of the leader. It returns false where the
// leader is missing, or where lost blanks leave the position uncertain.
// The signs that some systems write for a blank (# ^ - \) come back as ' '.
func (r Record) LeaderAt(position int) (byte, bool) {
	leader := r.Leader()
	if position < 0 || position >= leaderSize {
		return 0, false
	}
	if len(leader) != leaderSize {
		restored := restoreLeader(leader)
		return blankFor(restored[position]), restored[position] != uncertain
	}
	return blankFor(leader[position]), true
}

func blankFor(b byte) byte {
	if b == '#' || b == '^' || b == '-' || b == '\\' {
		return ' '
	}
	return b
}

const uncertain = 0

// restoreLeader puts back in their places the parts of a leader that is not 24
// bytes long. It relies on what every MARC 21 leader has: three letters at 05,
// "22" at 10 and "4500" at 20.
func restoreLeader(leader string) (restored [leaderSize]byte) {
	if len(leader) > leaderSize {
		// Line breaks and indentation around the leader, or a no-break space for each blank.
		leader = strings.ReplaceAll(leader, "\u00a0", " ")
		if len(leader) != leaderSize {
			leader = strings.TrimSpace(leader)
		}
		if len(leader) == leaderSize {
			copy(restored[:], leader)
			return restored
		}
	}
	rest := strings.TrimLeft(leader, "0123456789 #^-")
	counts := strings.Index(rest, "22")
	countsInPlace := counts >= 3 && counts <= 5
	if len(leader)-len(rest) > 5 || !countsInPlace || !isLetter(rest[0]) || !isLetter(rest[1]) {
		return restored
	}
	copy(restored[5:7], rest)
	if isLetter(rest[2]) {
		restored[7] = rest[2]
	}
	if counts == 5 {
		copy(restored[5:12], rest)
	}
	entryMap := strings.LastIndex(rest, "450")
	if entryMap < counts+2 || len(rest)-entryMap > 4 {
		return restored
	}
	copy(restored[20:], rest[entryMap:]+" ")
	restoreLevels(&restored, rest[counts+2:entryMap])
	return restored
}

// restoreLevels places Leader/17-19, given what stands between "22" and "4500".
func restoreLevels(restored *[leaderSize]byte, middle string) {
	if len(middle) == 8 {
		copy(restored[12:20], middle)
		return
	}
	if _, ok := number(middle[:min(5, len(middle))]); ok && len(middle) >= 5 {
		middle = middle[5:]
	}
	levels := strings.TrimSpace(middle)
	switch {
	case len(levels) == 3:
		copy(restored[17:20], levels)
	case !strings.HasSuffix(middle, " "):
		// Leader/19 is not blank, so a letter before it could be in either of two places.
	case len(levels) == 2:
		copy(restored[17:20], levels+" ")
	case levels == "":
		copy(restored[17:20], "   ")
	case len(levels) == 1 && strings.ContainsAny(levels, "acin"):
		// These are codes of Leader/18, and none is an encoding level.
		copy(restored[17:20], " "+levels+" ")
	case len(levels) == 1 && levels[0]-'0' <= 9:
		copy(restored[17:20], levels+"  ")
	}
}

func isLetter(b byte) bool { return b-'a' < 26 }

// FixedAt returns the positions from and to of field 008, both included. It
// returns false where the field is missing or too short, or where lost blanks
// leave a position uncertain. A blank written as # or ^ comes back as ' '.
func (r Record) FixedAt(from, to int) (string, bool) {
	fixed := r.Field("008").Value()
	if len(fixed) != fixedSize {
		fixed = certainPart(strings.ReplaceAll(fixed, "\u00a0", " "))
	}
	if from < 0 || from > to || to >= len(fixed) || !utf8.ValidString(fixed[from:to+1]) {
		return "", false
	}
	return strings.Map(func(r rune) rune {
		if r == '#' || r == '^' {
			return ' '
		}
		return r
	}, fixed[from:to+1]), true
}

// certainPart returns as much of the start of an 008 as is surely in its place.
func certainPart(fixed string) string {
	if len(fixed) == fixedSize {
		return fixed
	}
	// Without the date entered, blanks may be gone from the very start.
	if _, dated := number(fixed[:min(6, len(fixed))]); !dated || len(fixed) < 6 {
		return ""
	}
	// Two blanks in a row show that no blanks were collapsed. A language code at 35 shows that none were left
	// out.
	language := fixed[min(35, len(fixed)):min(38, len(fixed))]
	hasLanguage := len(language) == 3 && isLetter(language[0]) && isLetter(language[1]) && isLetter(language[2])
	if hasLanguage && strings.Contains(fixed[:35], "  ") && len(fixed) < fixedSize {
		return fixed
	}
	if blank := strings.IndexByte(fixed, ' '); blank >= 0 && !strings.Contains(fixed, "  ") {
		return fixed[:blank+1]
	}
	// The field is of a wrong length for some other reason. The dates come too early to be moved.
	return fixed[:min(len(fixed), 15)]
}
