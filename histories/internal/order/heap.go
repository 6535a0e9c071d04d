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
	items, i := *h, len(*h)-1
	for ; i > 0 && items[(i-1)/2].Key > item.Key; i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = item
}

// Pop removes the first item, and returns it.
func (h *Heap) Pop() Item {
	items, n := *h, len(*h)-1
	first, last, i := items[0], items[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && items[child+1].Key < items[child].Key {
			child++
		}
		if last.Key <= items[child].Key {
			break
		}
		items[i], i = items[child], child
	}
	items[i], *h = last, items[:n]
	return first
}
