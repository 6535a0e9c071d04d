package heap

// An Arena makes short-lived lists without allocating, for as long as it has room.
type Arena struct {
	terms [512]Term
	lists [256]more
	used  struct{ terms, lists int }
}

// Reset ends the life of every list that a has made.
func (a *Arena) Reset() { a.used.terms, a.used.lists = 0, 0 }

// List is [ListTerm].
func (a *Arena) List(items []Term) Term {
	if len(items) == 0 || a.used.lists == len(a.lists) {
		return ListTerm(items)
	}
	list := &a.lists[a.used.lists]
	list.items = items
	a.used.lists++
	return Term{Kind: List, more: list}
}

// Concat returns the list of the items of both slices, which it copies.
func (a *Arena) Concat(front, back []Term) Term {
	var items []Term
	if end := a.used.terms + len(front) + len(back); end <= len(a.terms) {
		items, a.used.terms = a.terms[a.used.terms:a.used.terms:end], end
	}
	return a.List(append(append(items, front...), back...))
}
