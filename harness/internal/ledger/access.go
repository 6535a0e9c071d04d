package ledger

import (
	"sync/atomic"
	"unsafe"

	"github.com/linpoint/linpoint/harness/internal/sched"
)

// A view is what one thread knows of the nodes. It lasts for one operation, or one section of it.
type view struct {
	op, section int
	sightings   []sighting // by node
}

// A sighting is a thread's latest reading of a pointer to a node, and its touch of the node since.
// A pointer does not say which life of the node it was read in, and this does.
type sighting struct {
	section     int
	read, touch event
}

func (s *sighting) wasTouched() bool { return s.touch.time > s.read.time }

func (l *Ledger) viewOf(e event) *view {
	for len(l.views) <= e.thread {
		l.views = append(l.views, view{op: e.op, section: 1})
	}
	v := &l.views[e.thread]
	if v.op != e.op {
		v.op, v.section = e.op, v.section+1
	}
	return v
}

// sighting returns what the thread of e knows of n, or nil.
func (l *Ledger) sighting(n *Node, e event) *sighting {
	if n == nil || e.thread == outsider {
		return nil
	}
	if v := l.viewOf(e); n.number < len(v.sightings) && v.sightings[n.number].section == v.section {
		return &v.sightings[n.number]
	}
	return nil
}

// see notes that a thread has got a pointer to n.
func (l *Ledger) see(n *Node, e event) {
	if n == nil || e.thread == outsider {
		return
	}
	v := l.viewOf(e)
	if n.number >= len(v.sightings) {
		v.sightings = append(v.sightings, make([]sighting, n.number+4-len(v.sightings))...)
	}
	s := &v.sightings[n.number]
	s.section, s.read, s.read.life = v.section, e, n.life
}

// Forget says that the caller holds none of the pointers that it has read.
func (l *Ledger) Forget() {
	e := l.book.begin(read)
	defer l.book.mu.Unlock()
	if e.thread != outsider {
		l.viewOf(e).section++
	}
}

// Touch is called before a node is read or written.
func (l *Ledger) Touch(p unsafe.Pointer) {
	n, t := l.mustFind(p), sched.Controlled()
	if t != nil {
		t.Step(sched.Access{Kind: sched.Load, Addr: unsafe.Pointer(n), Aside: true})
	}
	e := l.book.begin(touched)
	defer l.book.mu.Unlock()
	l.touch(n, e)
	l.book.note(t, touched, n)
}

func (l *Ledger) touch(n *Node, e event) {
	if n == nil {
		return
	}
	e.verb, e.life = touched, n.life
	switch seen := l.sighting(n, e); {
	case n.state == freed:
		l.book.report(touchedFree, n, e, seen)
	case seen != nil && seen.read.life != n.life:
		l.book.report(touchedReused, n, e, seen)
	case seen != nil:
		seen.touch = e
	}
}

// approach takes the steps of an access to a link, and returns the node that holds it, if any.
// A step has one address, so the node takes a step of its own, which a free depends on.
func (l *Ledger) approach(kind sched.AccessKind, link *unsafe.Pointer) *Node {
	holder, t := l.lookUp(unsafe.Pointer(link)), sched.Controlled()
	if t == nil {
		return holder
	}
	if holder != nil {
		t.Step(sched.Access{Kind: sched.Load, Addr: unsafe.Pointer(holder), Aside: true})
		l.book.mu.Lock()
		l.book.note(t, read, holder)
		l.book.mu.Unlock()
	}
	t.Step(sched.Access{Kind: kind, Addr: unsafe.Pointer(link), Size: uint8(unsafe.Sizeof(*link))})
	return holder
}

// Load reads a link.
func (l *Ledger) Load(link *unsafe.Pointer) unsafe.Pointer {
	holder := l.approach(sched.Load, link)
	e := l.book.begin(read)
	defer l.book.mu.Unlock()
	l.touch(holder, e)
	p := atomic.LoadPointer(link)
	l.see(l.find(p), e)
	return p
}

// Holds reports whether a link still holds p. What the caller has read from the node is no
// fresher for that, but if it has read nothing, it may as well have just loaded p.
func (l *Ledger) Holds(link *unsafe.Pointer, p unsafe.Pointer) bool {
	holder := l.approach(sched.Load, link)
	e := l.book.begin(read)
	defer l.book.mu.Unlock()
	l.touch(holder, e)
	if atomic.LoadPointer(link) != p {
		return false
	}
	n := l.find(p)
	if seen := l.sighting(n, e); seen == nil || !seen.wasTouched() {
		l.see(n, e)
	}
	return true
}

// Store writes a link.
func (l *Ledger) Store(link *unsafe.Pointer, p unsafe.Pointer) {
	holder := l.approach(sched.Store, link)
	e := l.book.begin(touched)
	defer l.book.mu.Unlock()
	l.write(holder, link, e)
	atomic.StorePointer(link, p)
}

// CompareAndSwap writes a link if it holds old.
//
// Success is ABA if the caller looked into the node in an earlier life. If it only copied the
// pointer, as a push does with the top of a stack, any life of the node will do.
func (l *Ledger) CompareAndSwap(link *unsafe.Pointer, old, next unsafe.Pointer) bool {
	holder := l.approach(sched.Store, link)
	e := l.book.begin(swapped)
	defer l.book.mu.Unlock()
	if l.write(holder, link, e); !atomic.CompareAndSwapPointer(link, old, next) {
		return false
	}
	n := l.find(old)
	if seen := l.sighting(n, e); seen != nil && seen.read.life != n.life {
		if seen.wasTouched() {
			l.book.report(aba, n, e, seen)
		}
		l.see(n, e)
	}
	return true
}

func (l *Ledger) write(holder *Node, link *unsafe.Pointer, e event) {
	if l.touch(holder, e); holder != nil {
		return
	}
	if l.roots == nil {
		l.roots = map[*unsafe.Pointer]struct{}{}
	}
	l.roots[link] = struct{}{}
}
