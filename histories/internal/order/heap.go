package order

// A Heap holds items with the least Key first. Unlike container/heap it makes no
// calls through an interface, which would be most of its time.
type Heap []Item

// An Item is an entry of a Heap.
type Item struct {
	Key int64
	ID  int32
}

// Push adds an item.
func (h *Heap) Push(item Item) {
	*h = append(*h, item)
	h.lift(len(*h)-1, item)
}

func (h *Heap) lift(i int, item Item) {
	items := *h
	for ; i > 0 && items[(i-1)/2].Key > item.Key; i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = item
}

// Pop removes the first item, and returns it. The gap goes all the way down before the
// last item is lifted into it, so that the loop has no branch to mispredict.
func (h *Heap) Pop() Item {
	items, last := *h, len(*h)-1
	first, i := items[0], 0
	for child := 1; child < last; child = 2*i + 1 {
		right := 0
		if items[child+1].Key < items[child].Key {
			right = 1
		}
		items[i], i = items[child+right], child+right
	}
	if i < last {
		items.lift(i, items[last])
	}
	*h = items[:last]
	return first
}
