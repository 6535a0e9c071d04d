package lockfree

import "github.com/linpoint/linpoint/structures/reclaim"

// retiredTwice retires each node that it marks, even one that a search has unlinked and retired.
type retiredTwice struct{ *HashSet[int] }

func (h *retiredTwice) Remove(t *reclaim.Thread, key int) bool {
	t.Enter()
	removed, _ := h.takeOut(t, h.bucket(key), key)
	if t.Exit(); !removed.IsNil() {
		h.pool.Retire(t, removed)
	}
	return !removed.IsNil()
}
