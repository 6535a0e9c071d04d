package sched

import (
	"reflect"
	"sync/atomic"
)

// A MarkKind says what a mark claims.
type MarkKind uint8

// The kinds of mark. A helped mark is a Point of another thread's operation.
const (
	Point     MarkKind = iota // the operation took effect here
	Candidate                 // the read-only operation could have
	Prophecy                  // it did, if the mark is confirmed
)

// A Mark is a claim about when an operation took effect: at some time from From
// to To. Under a scheduler the two are equal.
type Mark struct {
	Kind      MarkKind
	Op        int
	From, To  int64
	Site      *Site
	Confirmed atomic.Bool
}

// maxMarks bounds the memory of a thread that marks in an endless loop.
const maxMarks = 1 << 16

type markLog struct {
	marks    []*Mark // those beyond its length are kept for reuse
	overflow bool
	counted  []string
	early    []RegionCall
	sites    siteCache
}

// Marks returns the marks that t has made since ClearMarks, and whether those
// are all of them.
func (t *Thread) Marks() (marks []*Mark, complete bool) { return t.marks, !t.overflow }

// Counted returns the name of each thing that t has counted since ClearMarks.
func (t *Thread) Counted() []string { return t.counted }

// ClearMarks forgets t's marks and counts.
func (t *Thread) ClearMarks() {
	t.marks, t.counted, t.early = t.marks[:0], t.counted[:0], t.early[:0]
	t.overflow = false
}

// Count notes a name for the calling goroutine's Thread, if it is in an operation.
//
//go:noinline
func Count(name string) {
	if t := Current(); t != nil && t.Op != NoOp && len(t.counted) < maxMarks {
		t.counted = append(t.counted, name)
	}
}

// Marking returns the calling goroutine's Thread and the place that called
// package lin, if that is inside an operation and in the package under test.
func Marking() (*Thread, *Site) {
	t := Current()
	if t == nil || t.Op == NoOp {
		return nil, nil
	}
	site := t.sites.caller()
	if site.Package != t.group.Package {
		if t.group.foreign.Load() == nil {
			t.group.foreign.Store(&site.Package)
		}
		return nil, nil
	}
	return t, site
}

// Mark claims t's latest access for an operation. It returns nil if the log is
// full.
func (t *Thread) Mark(kind MarkKind, op int, site *Site) *Mark {
	n := len(t.marks)
	if n == maxMarks {
		t.overflow = true
		return nil
	}
	if n == cap(t.marks) || t.marks[:n+1][n] == nil {
		t.marks = append(t.marks, new(Mark))
	}
	t.marks = t.marks[:n+1]
	m := t.marks[n]
	*m = Mark{Kind: kind, Op: op, From: t.instant, To: t.instant, Site: site}
	if t.scheduler == nil {
		m.To = t.group.Clock.Add(1)
	}
	return m
}

// Observed returns the calling goroutine's Thread if its operation is being
// checked against annotations.
func Observed() *Thread {
	if t := Current(); t != nil && t.scheduler != nil && t.scheduler.Observer != nil && t.Op != NoOp {
		return t
	}
	return nil
}

// Assert ends t's step at a program point, if that is in the package under test.
func (t *Thread) Assert(label string, args []any) {
	if site := t.sites.caller(); site.Package == t.group.Package && t.scheduler.Observer.Assert(label, args, site) {
		t.point(&Access{Kind: Assert})
	}
}

// Dispose tells the observer that t has finished with a cell for good.
func (t *Thread) Dispose(pointer reflect.Value) { t.scheduler.Observer.Dispose(pointer) }

// A RegionCall is a call of lin.Share or lin.Dissolve.
type RegionCall struct {
	Dissolve bool
	Name     string
	Args     []any
	Site     *Site
}

// Region ends t's step where a region is made or dissolved, if that is in the package under
// test. A call from the subject's constructor, which no observer follows, is kept for later.
func (t *Thread) Region(call RegionCall) {
	s := t.scheduler
	if s == nil || s.Observer == nil && t.Op != NoOp {
		return
	}
	if call.Site = t.sites.caller(); call.Site.Package != t.group.Package {
		return
	}
	if t.Op == NoOp {
		t.early = append(t.early, call)
	} else if s.Observer.Region(call) {
		t.point(&Access{Kind: Assert})
	}
}

// EarlyRegions returns the calls that t has made outside any operation since ClearMarks.
func (t *Thread) EarlyRegions() []RegionCall { return t.early }
