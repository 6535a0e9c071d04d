package scheme

import "github.com/linpoint/linpoint/structures/reclaim"

// faults returns the schemes that have a seeded fault.
func faults() []reclaim.Scheme {
	return []reclaim.Scheme{
		seed(Hazard(), "hazard-not-validated", func(g *hazardGuard) reclaim.Guard { return &notValidated{g} }),
		seed(Hazard(), "hazard-cleared-early", func(g *hazardGuard) reclaim.Guard { return &clearedEarly{g} }),
		seed(RCU(), "rcu-skips-thread", func(g *rcuGuard) reclaim.Guard { return &skipsThread{g} }),
		seed(Epoch(), "epoch-advanced-early", func(g *epochGuard) reclaim.Guard { return &advancedEarly{g} }),
		seed(Hazard(), "hazard-drops-orphans", func(g *hazardGuard) reclaim.Guard { return &dropsOrphans{g} }),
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
