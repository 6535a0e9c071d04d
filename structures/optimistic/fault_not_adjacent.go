package optimistic

// notAdjacent validates that p is in the list, and not that it still leads to c. It
// links its node over any that was added in between.
type notAdjacent struct{ Set[int] }

func (s *notAdjacent) Add(key int) bool {
	p, c := s.search(key)
	p.lock.Lock()
	if !s.reaches(p, key) {
		p.lock.Unlock()
		return s.Add(key)
	}
	defer p.lock.Unlock()
	return p.insert(c, key)
}
