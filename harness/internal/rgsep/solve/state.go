package solve

import (
	"slices"

	"github.com/linpoint/linpoint/harness/internal/rgsep/heap"
)

// An owner is a thread's number, or one of these, or a region's, which is lower still.
const (
	Disposed = -1
	Split    = -2 // see State.Shares
	nobody   = -3 // the thread for which an invariant is decided
	everyone = -4 // has every cell, in a temporal invariant
	Shared   = -5 // the region that has no name

	firstMade = -1 << 24 // and below: the regions that are made at run time
)

// Whole is the amount of a cell that there is. Every number up to 16 divides it.
const Whole = 720_720

// A State is the heap and the abstract state at one moment.
type State struct {
	Fields  [][]heap.Term // by cell; nil for one that is yet to be seen
	Owners  []int         // by cell
	Abs     heap.Term
	Results []heap.Term // the abstract result of each operation
	// Shares and Regions are replaced and never changed, so that states can have them in common.
	Shares  []Share
	Regions []Instance // the unnamed one first
	Memory
}

// A Share is an owner's part of a cell that has several owners.
type Share struct{ Cell, Owner, Amount int }

// An Instance is a region that exists.
type Instance struct {
	*Region
	Owner int
	// One that is made at run time has arguments, and a ghost cell for the right to use it.
	Args  []heap.Term
	Right int
	// A lock has a mutex. While that is held, the lock has no cells and its invariant need not hold.
	Mutex heap.Mutex
	Held  bool
}

// Make returns an instance of a region that is made at run time.
func (r *Region) Make(args []heap.Term, right int) Instance {
	return Instance{Region: r, Owner: firstMade - right, Args: args, Right: right}
}

// Region returns the region that an owner is, or nil.
func (s *State) Region(owner int) *Instance {
	for i := 0; owner <= Shared && i < len(s.Regions); i++ {
		if s.Regions[i].Owner == owner {
			return &s.Regions[i]
		}
	}
	return nil
}

// Held returns how much of a cell an owner has.
func (s *State) Held(cell, owner int) int {
	if s.Owners[cell] == owner || owner == everyone {
		return Whole
	}
	if s.Owners[cell] == Split {
		for _, share := range s.Shares {
			if share.Cell == cell && share.Owner == owner {
				return share.Amount
			}
		}
	}
	return 0
}

// AnyOwner reports whether f is true of some owner of a cell.
func (s *State) AnyOwner(cell int, f func(owner int) bool) bool {
	if s.Owners[cell] != Split {
		return f(s.Owners[cell])
	}
	return slices.ContainsFunc(s.Shares, func(share Share) bool { return share.Cell == cell && f(share.Owner) })
}

// Move gives so much of a cell to another owner, or as much as the first has.
func (s *State) Move(cell, from, to, amount int) {
	had := s.Held(cell, from)
	if amount = min(amount, had); amount <= 0 || from == to {
		return
	}
	if s.Owners[cell] != Split && amount == Whole {
		s.Owners[cell] = to
		return
	}
	total := s.Held(cell, to) + amount
	s.Shares = slices.DeleteFunc(slices.Clone(s.Shares), func(share Share) bool {
		return share.Cell == cell && (share.Owner == from || share.Owner == to)
	})
	if total == Whole {
		s.Owners[cell] = to
		return
	}
	s.Owners[cell], s.Shares = Split, append(s.Shares, Share{cell, to, total})
	if had > amount {
		s.Shares = append(s.Shares, Share{cell, from, had - amount})
	}
}

// Admits reports whether owner is a region whose cells a thread may touch. No lock is.
func (s *State) Admits(owner, thread int) bool {
	if owner > firstMade {
		return owner <= Shared
	}
	in := s.Region(owner)
	return in != nil && !in.IsLock() && s.MayUse(in, thread)
}

// MayUse reports whether a thread has a share of the right to a region or a lock, or can see
// the whole of that right. A share that lies in a region is on its way, and admits nobody.
func (s *State) MayUse(in *Instance, thread int) bool {
	for range s.Regions { // regions may have one another's rights in a cycle
		if !in.MadeAtRunTime() || s.Held(in.Right, thread) > 0 {
			return true
		}
		if in = s.Region(s.Owners[in.Right]); in == nil || in.IsLock() {
			break
		}
	}
	return false
}
