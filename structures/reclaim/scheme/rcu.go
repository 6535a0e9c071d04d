package scheme

import (
	"github.com/linpoint/linpoint/harness/atomic"
	"github.com/linpoint/linpoint/harness/sync"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// RCU is read-copy-update, as in figures 2 and 3 of Gotsman, Rinetzky and Yang, "Verifying
// Concurrent Memory Reclamation Algorithms with Grace". A thread that has retired a batch of
// nodes waits for every section that is open to end, and then frees them.
//
// So garbage stays small, but a thread that stalls in a section blocks all that retire.
func RCU() reclaim.Scheme {
	return reclaim.Scheme{
		Name:     "rcu",
		New:      func(c reclaim.Config) reclaim.Reclaimer { return &rcu{config: c} },
		Protects: "pred protects(t, k, _) = k = 0 * t.record.says.section != 0",
		Blocks:   true,
	}
}

type rcu struct {
	config reclaim.Config
	roster roster[reader]
	_      pad
	// One thread at a time sleeps, by locking the bell twice. Whoever clears awaited unlocks it.
	// Unlike a condition variable, that allocates nothing and never makes a reader wait.
	sleeper, bell sync.Mutex
}

type reader struct {
	// section is the number of the thread's section, or 0. With a mere flag, as in the figure,
	// sync could miss the moment between two sections time after time.
	section atomic.Uint64
	awaited atomic.Bool
}

type rcuGuard struct {
	_        pad
	shared   *rcu
	record   *record[reader]
	sections uint64
	inside   bool
	retired  limbo
	free     func(*reclaim.Node)
	_        pad
}

func (r *rcu) Join(free func(*reclaim.Node)) reclaim.Guard {
	return &rcuGuard{shared: r, record: r.roster.claim(), free: free}
}

func (g *rcuGuard) Enter() {
	g.sections, g.inside = g.sections+1, true
	g.record.says.section.Store(g.sections)
}

func (g *rcuGuard) Exit() {
	g.record.says.section.Store(0)
	if g.inside = false; g.record.says.awaited.Load() {
		g.shared.wake(&g.record.says)
	}
	g.reclaim(g.shared.config.Batch)
}

// Retire leaves the waiting to Exit if it is in a section, or two threads could wait for each other.
func (g *rcuGuard) Retire(n *reclaim.Node) {
	if g.retired.add(n); !g.inside {
		g.reclaim(g.shared.config.Batch)
	}
}

func (g *rcuGuard) reclaim(batch int) {
	if g.retired.size >= batch {
		g.sync(g.shared.roster.first.Load())
		for g.retired.size > 0 {
			g.free(g.retired.take())
		}
	}
}

// sync returns once each thread, from the given one on, has been outside a section.
func (g *rcuGuard) sync(from *record[reader]) {
	for r := from; r != nil; r = r.next {
		if section := r.says.section.Load(); section != 0 {
			g.shared.await(&r.says, section)
		}
	}
}

// await spins for about as long as the batch took to make, and then sleeps, since the reader may
// be waiting for this very processor.
func (r *rcu) await(other *reader, section uint64) {
	for range 256 * (r.config.Batch - 1) {
		if other.section.Load() != section {
			return
		}
	}
	r.sleeper.Lock()
	defer r.sleeper.Unlock()
	r.bell.Lock()
	// Each side writes before it reads what the other writes, so one of them must notice.
	if other.awaited.Store(true); other.section.Load() != section {
		r.wake(other)
	}
	r.bell.Lock()
	defer r.bell.Unlock()
}

func (r *rcu) wake(of *reader) {
	if of.awaited.Swap(false) {
		r.bell.Unlock()
	}
}

func (g *rcuGuard) Leave() {
	g.reclaim(1)
	g.record.release()
	g.record = nil
}
