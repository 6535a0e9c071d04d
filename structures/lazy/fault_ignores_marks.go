package lazy

// ignoresMarks validates only that its two nodes are adjacent, and so can add a key
// after a node that has been removed.
type ignoresMarks struct{ Set[int] }

func (s *ignoresMarks) Add(key int) bool {
	p, c := s.search(key)
	lock(p, c)
	if p.next.Load() != c {
		unlock(p, c)
		return s.Add(key)
	}
	defer unlock(p, c)
	return s.insert(p, c, key)
}
