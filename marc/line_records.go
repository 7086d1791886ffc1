package marc

// recordLines tells where a record of a line form ends, from what its lines have shown so far.
type recordLines struct {
	key, firstTag, lastTag string
	lastField              textLine
	started, isField       bool
	// afterBlank is about the line before. tight is set once two fields have stood with no empty line between them.
	afterBlank, tight                      bool
	hasLeader, hasFormat, hasID, hasFields bool
	// numberFirst says that 001 stands before the leader: in this record, or else in the one before.
	numberFirst bool
	// doubtfulNumber says that the record's 001 could as well be the start of the next.
	doubtfulNumber bool
	endsInBlank    bool
}

// accept reports whether a line belongs to the record, and takes note of it.
func (r *recordLines) accept(syntax lineSyntax, line textLine) bool {
	if len(line.text) == 0 {
		r.afterBlank = true
		return true
	}
	afterBlank := r.afterBlank
	r.afterBlank = false
	_, wraps := syntax.(taggedLines)
	wrapped := wraps && !afterBlank && isDataFieldTag(r.lastTag) && line.continues(r.lastField)
	if wrapped || !syntax.isField(line.text) {
		belongs := !r.isField || !afterBlank
		r.started = true
		return belongs
	}
	key, tag := syntax.recordKey(line.text), string(syntax.tag(line.text))
	switch {
	case !r.started:
		r.started, r.isField, r.key, r.firstTag = true, true, string(key), tag
	case !r.isField || r.key != string(key):
		return false
	case r.endsBefore(tag, afterBlank):
		r.endsInBlank = afterBlank
		endsInNumber := r.lastTag == "001" && r.hasFields && r.hasLeader && !r.numberFirst
		r.doubtfulNumber = endsInNumber && isLeaderTag(tag) && !afterBlank && r.key == ""
		return false
	default:
		r.tight = r.tight || !afterBlank
	}
	r.note(tag, line)
	return true
}

func (r *recordLines) note(tag string, line textLine) {
	switch {
	case isLeaderTag(tag):
		r.hasLeader = true
		r.numberFirst = r.numberFirst || r.hasID
	case tag == "001":
		r.hasID = true
		r.numberFirst = r.numberFirst && !r.hasLeader
	case tag == "FMT":
		r.hasFormat = true
	case isDataFieldTag(tag):
		r.hasFields = true
	}
	r.lastTag, r.lastField = tag, textLine{indent: line.indent}
}

// endsBefore reports whether a field with this tag starts the next record.
func (r *recordLines) endsBefore(tag string, afterBlank bool) bool {
	switch {
	case isLeaderTag(tag) && r.hasLeader, tag == "FMT" && r.hasFormat:
		return true
	case r.key != "":
		// Aleph's system number holds a record together, unless it is one for all and 001 starts each.
		return tag == "001" && r.hasID && r.lastTag != "001" && (r.numberFirst || !r.hasLeader)
	case tag == "001" && r.hasID:
		// Some records do repeat 001, on the next line.
		return r.lastTag != "001" || afterBlank
	case !r.hasFields:
		return false
	case tag == "001" && r.numberFirst:
		return true
	case tag == r.firstTag && (tag == "003" || tag == "005" || tag == "008"):
		return true
	}
	// An empty line may be a stray one, or stand after every line. It ends a record where the tags start again.
	startsAgain := isLeaderTag(tag) || tag == "FMT" || tag < r.lastTag || tag == "245" && r.lastTag == tag
	return afterBlank && r.tight && startsAgain
}

func isLeaderTag(tag string) bool { return tag == "LDR" || tag == "000" }

func isDataFieldTag(tag string) bool {
	return tag != "" && tag != "FMT" && !isLeaderTag(tag) && !isControlTag(tag)
}
