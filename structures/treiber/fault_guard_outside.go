package treiber

// guardOutside is the wrong abstraction of Dongol and Derrick's example 6.3. Its pop finds the
// stack not empty in one step and takes the top in another, by which time there may be none.
// Treiber's stack does refine it, so only the check of its own histories rejects it.
type guardOutside struct{ coarse }

func (s *guardOutside) Pop() (int, bool) {
	s.step.Lock()
	empty := s.top == nil
	s.step.Unlock()
	if empty {
		return 0, false
	}
	s.step.Lock()
	defer s.step.Unlock()
	return s.take(), true
}
