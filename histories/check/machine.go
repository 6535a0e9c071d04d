package check

import "github.com/linpoint/linpoint/models"

// A stateID numbers a state. Two states have the same number only if the model
// says that they are equal, so a hash collision cannot change a verdict.
type stateID int32

const illegal stateID = -1

// A machine is a model with its states numbered and its transitions cached.
type machine struct {
	model  *models.Model
	steps  []models.Step
	states []models.State
	byHash map[uint64]stateID
	older  []stateID // the previous state with the same hash
	next   map[transition]stateID
}

type transition struct {
	from  stateID
	class int32
}

// newMachine returns a machine whose first state is number 0.
func newMachine(model *models.Model, steps []models.Step) *machine {
	m := &machine{model: model, steps: steps, byHash: map[uint64]stateID{}, next: map[transition]stateID{}}
	m.number(model.Init())
	return m
}

func (m *machine) number(state models.State) stateID {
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
	return id
}

// step returns the state that an operation of the class leads to, or illegal.
func (m *machine) step(from stateID, class int32) stateID {
	key := transition{from, class}
	to, ok := m.next[key]
	if ok {
		return to
	}
	switch state, _, legal := m.steps[class].Apply(m.states[from]); {
	case !legal:
		to = illegal
	case m.steps[class].ReadOnly:
		to = from
	default:
		to = m.number(state)
	}
	m.next[key] = to
	return to
}
