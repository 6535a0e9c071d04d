package optimistic

// asPublished validates as figure 5.9 does: that c is in the list, and that p
// leads to it. But a removed node still leads to its old successor, so a key can be
// added after one, and is lost.
type asPublished struct{ Set[int] }

func (s *asPublished) locate(key int) (p, c *node[int]) {
	for {
		p, c = s.search(key)
		p.lock.Lock()
		if _, again := s.search(key); again == c && p.next.Load() == c {
			return p, c
		}
		p.lock.Unlock()
	}
}

func (s *asPublished) Add(key int) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	return p.insert(c, key)
}

func (s *asPublished) Remove(key int) bool {
	p, c := s.locate(key)
	defer p.lock.Unlock()
	return p.unlink(c, key)
}
