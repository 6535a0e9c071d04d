package monitor

import (
	"slices"

	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/kind"
	"github.com/linpoint/linpoint/histories/internal/order"
)

// A sweep decides one key of a set, which is a machine with two states (Abdulla and
// others, "Efficient Linearizability Monitoring"). It changes the state only when an
// operation is about to return and needs it, and then spends the change that returns
// first. Waiting keeps every choice open, so no other order can do better.
type sweep struct {
	state   int           // 1 if the key is present
	changes [2]order.Heap // called and not yet ordered, by the state that they need
	lookers []int32       // called, and waiting for the other state
	due     order.Item    // the looker that returns first
	order   []int32
}

func (m *Monitor) set(part []int32) Outcome {
	if slices.ContainsFunc(part, func(i int32) bool { r := m.roles[m.rows[i].Shape]; return r == kind.Put || r == kind.Scan }) {
		return m.growingSet(part)
	}
	if slices.ContainsFunc(part, func(i int32) bool { return m.rows[i].Args != m.rows[part[0]].Args }) {
		return Outcome{Declined: "the operations are on more than one key"}
	}
	s := sweep{order: big.Make[int32](0, len(part)), due: order.Item{Key: never}}
	if len(m.members) > 0 && m.members[m.table.Value(m.rows[part[0]].Args)] {
		s.state = 1
	}
	for _, i := range order.Of(part, func(i int32) int64 { return m.rows[i].Call }) {
		row := &m.rows[i]
		if stuck := s.returnBefore(row.Call); stuck != none {
			return illegal(stuck)
		}
		role, pending, succeeded := m.roles[row.Shape], row.Return == never, row.Result == m.yes
		if !pending && !succeeded && row.Result != m.no {
			return illegal(i)
		}
		needs := 0
		if (succeeded || pending) != (role == kind.Add) {
			needs = 1
		}
		switch {
		case role != kind.Peek && (succeeded || pending):
			s.changes[needs].Push(order.Item{Key: row.Return, ID: i})
		case pending:
		case needs == s.state:
			s.order = append(s.order, i)
		default:
			if s.lookers = append(s.lookers, i); row.Return < s.due.Key {
				s.due = order.Item{Key: row.Return, ID: i}
			}
		}
	}
	if stuck := s.returnBefore(never); stuck != none {
		return illegal(stuck)
	}
	return Outcome{Legal: true, Order: s.order}
}

// returnBefore orders every operation that returns before t. It returns one that
// cannot be, or none.
func (s *sweep) returnBefore(t int64) int32 {
	for {
		first := s.due
		for _, h := range s.changes {
			if len(h) > 0 && h[0].Key < first.Key {
				first = h[0]
			}
		}
		if first.Key >= t {
			return none
		}
		if len(s.changes[s.state]) == 0 {
			return first.ID
		}
		s.order = append(append(s.order, s.changes[s.state].Pop().ID), s.lookers...)
		s.state, s.lookers, s.due = 1-s.state, s.lookers[:0], order.Item{Key: never}
	}
}
