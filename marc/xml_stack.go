package marc

import "bytes"

// elementStack holds the names of the open elements. The root is at level 1.
type elementStack struct {
	names []byte
	ends  []int
}

func (s *elementStack) depth() int { return len(s.ends) }

func (s *elementStack) push(name []byte) {
	if s.ends == nil {
		s.names, s.ends = make([]byte, 0, 128), make([]int, 0, 8)
	}
	s.names = append(s.names, name...)
	s.ends = append(s.ends, len(s.names))
}

func (s *elementStack) end(level int) int {
	if level <= 0 {
		return 0
	}
	return s.ends[level-1]
}

// name returns the name at a level, which is empty above the root.
func (s *elementStack) name(level int) []byte { return s.names[s.end(level-1):s.end(level)] }

func (s *elementStack) closeTo(level int) {
	s.names, s.ends = s.names[:s.end(level)], s.ends[:level]
}

// level returns the level of the innermost open element of this name, or 0.
func (s *elementStack) level(name []byte) int {
	level := s.depth()
	for level > 0 && !bytes.Equal(s.name(level), name) {
		level--
	}
	return level
}
