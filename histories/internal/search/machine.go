package search

import "github.com/linpoint/linpoint/models"

// A stateID numbers a state. Two states have the same number only if the model
// says that they are equal, so a hash collision cannot change a verdict.
type stateID int32

const illegal stateID = -1

// A machine is a model with its states numbered and its transitions cached.
type machine struct {
	model  *models.Model
	steps  []models.Step // by class
	states []models.State
	byHash map[uint64]stateID
	older  []stateID // the previous state with the same hash
	// isJunk, if set, picks out states that no operation can tell apart. They all get the
	// number junk, which is illegal until there is one.
	isJunk func(models.State) bool
	junk   stateID

	// With few classes, transitions are a row for each state, holding the next state
	// plus two. With many, most rows would be empty.
	dense  []stateID
	sparse map[uint64]stateID
}

const fewClasses = 128

// start makes the first state number 0.
func (m *machine) start() {
	m.byHash, m.junk = map[uint64]stateID{}, illegal
	if len(m.steps) > fewClasses {
		m.sparse = map[uint64]stateID{}
	}
	m.number(m.model.Init())
}

func (m *machine) number(state models.State) stateID {
	if m.isJunk != nil && m.isJunk(state) {
		if m.junk != illegal {
			return m.junk
		}
		m.junk = stateID(len(m.states))
	}
	hash := m.model.Hash(state)
	newest, ok := m.byHash[hash]
	if !ok {
		newest = illegal
	}
	for id := newest; id != illegal; id = m.older[id] {
		if m.model.Equal(state, m.states[id]) {
			return id
		}
	}
	id := stateID(len(m.states))
	m.states, m.older, m.byHash[hash] = append(m.states, state), append(m.older, newest), id
	if m.sparse == nil {
		m.dense = append(m.dense, make([]stateID, len(m.steps))...)
	}
	return id
}

// step returns the state that an operation of the class leads to, or illegal.
func (m *machine) step(from stateID, class int32) stateID {
	if m.sparse == nil {
		at := int(from)*len(m.steps) + int(class)
		if m.dense[at] == 0 {
			to := m.apply(from, class)
			m.dense[at] = to + 2
		}
		return m.dense[at] - 2
	}
	key := uint64(from)<<32 | uint64(class)
	to, ok := m.sparse[key]
	if !ok {
		to = m.apply(from, class)
		m.sparse[key] = to
	}
	return to
}

func (m *machine) apply(from stateID, class int32) stateID {
	switch state, _, legal := m.steps[class].Apply(m.states[from]); {
	case !legal:
		return illegal
	case m.steps[class].ReadOnly:
		return from
	default:
		return m.number(state)
	}
}
