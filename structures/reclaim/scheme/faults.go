package scheme

import (
	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/structures/reclaim"
)

// A Fault is a scheme with a seeded fault, and the kind of failure that it causes.
type Fault struct {
	Scheme reclaim.Scheme
	Kind   harness.Kind
}

// Faults returns the seeded faults.
func Faults() []Fault {
	return []Fault{
		{seed(Hazard(), "hazard-not-validated", func(g *hazardGuard) reclaim.Guard { return &notValidated{g} }), harness.UseAfterFree},
		{seed(Hazard(), "hazard-cleared-early", func(g *hazardGuard) reclaim.Guard { return &clearedEarly{g} }), harness.UseAfterFree},
		{seed(RCU(), "rcu-skips-thread", func(g *rcuGuard) reclaim.Guard { return &skipsThread{g} }), harness.GracePeriod},
		{seed(Epoch(), "epoch-advanced-early", func(g *epochGuard) reclaim.Guard { return &advancedEarly{g} }), harness.GracePeriod},
		{seed(Hazard(), "hazard-drops-orphans", func(g *hazardGuard) reclaim.Guard { return &dropsOrphans{g} }), harness.Leak},
	}
}

// seed returns a scheme whose guards wrap those of a correct one.
func seed[G reclaim.Guard](s reclaim.Scheme, name string, wrap func(G) reclaim.Guard) reclaim.Scheme {
	correct := s.New
	s.Name, s.New = name, func(c reclaim.Config) reclaim.Reclaimer { return &seeded[G]{correct(c), wrap} }
	return s
}

type seeded[G reclaim.Guard] struct {
	correct reclaim.Reclaimer
	wrap    func(G) reclaim.Guard
}

func (s *seeded[G]) Join(free func(*reclaim.Node)) reclaim.Guard {
	return s.wrap(s.correct.Join(free).(G))
}
