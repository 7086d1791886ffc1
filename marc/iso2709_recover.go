package marc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// parseDamaged is parse for a record whose leader or directory is wrong.
func (f *iso2709Form) parseDamaged() (int, error) {
	f.builder.reset()
	size, terminated := f.frame()
	if size > maxRecordSize {
		f.oversized = !terminated && size == len(f.in.data)
		return size, errTooLarge
	}
	raw := f.in.data[:size]
	if terminated {
		raw = raw[:size-1]
	} else {
		raw = bytes.TrimRight(raw, "\r\n\x1a")
	}
	var err error
	if len(raw) <= leaderSize || !f.followDirectory(raw) {
		err = f.followTerminators(raw)
	} else if terminated {
		f.builder.noteRepair("the length in the leader was wrong")
	}
	switch {
	case terminated:
	case err == nil:
		f.builder.noteRepair(missingTerminator)
		f.unterminated = len(raw) == len(f.in.data)
	case size == len(f.in.data) && (raw[0]-'0' <= 9 || hasDirectory(raw)):
		return size, f.cutShortIn(fmt.Sprintf("from byte %d", f.in.offset))
	}
	return size, err
}

// frame finds where a damaged record ends: at its terminator, at the leader of
// the next record, or at the end of the input.
func (f *iso2709Form) frame() (size int, terminated bool) {
	end := f.in.find(recordEnd, 0)
	size, terminated = end+1, end >= 0
	if !terminated {
		size = len(f.in.data)
	}
	for i := 1; i < size; i++ {
		if startsRecord(f.in.data[i:size]) {
			return i, false
		}
	}
	return size, terminated
}

// startsRecord reports whether data starts with a leader and a directory. It is strict, so that digits
// inside a field are not taken for a leader.
func startsRecord(data []byte) bool {
	if !startsLeader(data) {
		return false
	}
	base, _ := number(data[12:17])
	return endsDirectory(data, base) && hasDirectory(data)
}

func startsLeader(data []byte) bool {
	if len(data) <= leaderSize || data[20] != '4' || data[21] != '5' {
		return false
	}
	statusIsDigit := data[5]-'0' <= 9
	directoryFollows := data[leaderSize] >= '0' || data[leaderSize] == fieldEnd
	if statusIsDigit || !directoryFollows {
		return false
	}
	_, sizeOK := number(data[:5])
	_, baseOK := number(data[12:17])
	return sizeOK && baseOK
}

// followTerminators parses a record by pairing the tags of its directory with the terminated fields.
func (f *iso2709Form) followTerminators(raw []byte) error {
	f.builder.reset()
	head, content, found := bytes.Cut(raw, []byte{fieldEnd})
	if len(head) < leaderSize || !found && !hasDirectory(raw) {
		return fmt.Errorf("these %d bytes are not a record: \"%s\"", len(raw), excerpt(raw))
	}
	if len(content) == 0 && len(head) == leaderSize {
		return errNoFields
	}
	// The directory has room for no more fields than this, which bounds the memory for the split.
	bodies := bytes.SplitN(bytes.TrimSuffix(content, []byte{fieldEnd}), []byte{fieldEnd}, len(head)/entrySize)
	leader, directory := cutHead(head, bodies)
	tags, err := pairTags(directory, bodies)
	if err == nil && !bytes.HasSuffix(content, []byte{fieldEnd}) && !lastFieldIsWhole(directory, bodies[len(bodies)-1]) {
		err = errors.New("its last field is incomplete")
	}
	if err != nil {
		if bytes.HasPrefix(directory, []byte("001")) && len(bodies) > 1 {
			f.builder.add(directory[:3], bodies[0], true)
		}
		return err
	}
	f.builder.leader = append(f.builder.leader, leader...)
	for i, tag := range tags {
		f.builder.addUnmarked(tag, bodies[i])
	}
	if len(leader) != leaderSize {
		f.builder.noteRepair(fmt.Sprintf("the leader had %d bytes instead of 24", len(leader)))
	} else {
		f.builder.noteRepair("the lengths in the directory were wrong, so the fields were found by their terminators")
	}
	return nil
}

// cutHead separates the leader from the directory. A leader may have another size than 24 bytes if the
// directory then describes the fields exactly.
func cutHead(head []byte, bodies [][]byte) (leader, directory []byte) {
	size := len(head) - entrySize*len(bodies)
	if size <= leaderSize-entrySize || size >= leaderSize+entrySize || exactTags(head[size:], bodies) == nil {
		size = leaderSize
	}
	return head[:size], head[size:]
}

func lastFieldIsWhole(directory, body []byte) bool {
	size, _, ok := readEntry(directory[len(directory)-entrySize:])
	return ok && size == len(body)+1
}

// pairTags returns the tags of the directory, and puts bodies in the same order.
func pairTags(directory []byte, bodies [][]byte) ([][]byte, error) {
	if tags := exactTags(directory, bodies); tags != nil {
		return tags, nil
	}
	entries := len(directory) / entrySize
	switch {
	case len(directory)%entrySize != 0:
		return nil, fmt.Errorf("its directory is damaged: %d bytes do not make entries of %d", len(directory), entrySize)
	case entries > len(bodies):
		return nil, fmt.Errorf("its directory lists %d fields, but only %d are there", entries, len(bodies))
	case entries < len(bodies):
		return nil, fmt.Errorf("it has more fields than the %d that its directory lists", entries)
	}
	tags, starts, size := make([][]byte, entries), make([]int, entries), 0
	for i := range entries {
		entry := directory[i*entrySize:]
		var ok bool
		_, starts[i], ok = readEntry(entry)
		if !ok {
			return nil, fmt.Errorf("entry %d of its directory is damaged: \"%s\"", i+1, excerpt(entry[:entrySize]))
		}
		tags[i] = entry[:3]
		size += len(bodies[i]) + 1
	}
	// The starts of a record that is too long have wrapped around, and tell nothing.
	if slices.IsSorted(starts) || size > maxISORecordSize {
		return tags, nil
	}
	return tags, reorder(directory, starts, bodies)
}

// reorder handles fields that are stored in another order than the directory's.
// That is certain only if the wrong starts and lengths agree with each other.
func reorder(directory []byte, starts []int, bodies [][]byte) error {
	order := make([]int, len(starts))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(starts[a], starts[b]) })
	stored, next := slices.Clone(bodies), 0
	for place, i := range order {
		size, start, _ := readEntry(directory[i*entrySize:])
		if start != next {
			return errors.New("its directory is damaged, and does not tell which field has which tag")
		}
		bodies[i], next = stored[place], next+size
	}
	return nil
}

// exactTags reads a directory that describes the fields exactly, even if it gives
// a length over 9,999 or a start over 99,999 all its digits. Otherwise it returns nil.
func exactTags(directory []byte, bodies [][]byte) [][]byte {
	var tags [][]byte
	start := 0
	for _, body := range bodies {
		numbers := padded(len(body)+1, 4) + padded(start, 5)
		if len(directory) < 3 || !bytes.HasPrefix(directory[3:], []byte(numbers)) {
			return nil
		}
		tags = append(tags, directory[:3])
		directory = directory[3+len(numbers):]
		start += len(body) + 1
	}
	if len(directory) > 0 {
		return nil
	}
	return tags
}

func padded(n, width int) string {
	digits := strconv.Itoa(n)
	return "00000"[:max(0, width-len(digits))] + digits
}
