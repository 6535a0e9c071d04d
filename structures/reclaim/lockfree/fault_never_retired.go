package lockfree

import "github.com/linpoint/linpoint/structures/reclaim"

// neverRetired leaves it to searches to retire nodes, though they see only those that are still linked.
type neverRetired struct{ *HashSet[int] }

func (h *neverRetired) Remove(t *reclaim.Thread, key int) bool {
	t.Enter()
	removed, _ := h.takeOut(t, h.bucket(key), key)
	t.Exit()
	return !removed.IsNil()
}
