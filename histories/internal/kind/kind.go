// Package kind says what the operations of the built-in models are for, which is
// all that the monitors and the sound reductions know of them.
package kind

import (
	"strings"

	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// A Kind is the name of a built-in model, or empty for any other model.
type Kind string

// The kinds that get special treatment.
const (
	Stack            Kind = "stack"
	Queue            Kind = "queue"
	UnorderedQueue   Kind = "unordered-queue"
	PriorityQueue    Kind = "priority-queue"
	MinPriorityQueue Kind = "min-priority-queue"
	Set              Kind = "set"
	Register         Kind = "register"
	KV               Kind = "kv"
	Mutex            Kind = "mutex"
	Semaphore        Kind = "semaphore"
)

// Of returns the kind of m.
func Of(m *models.Model) Kind {
	if !m.Builtin() {
		return ""
	}
	return Kind(m.Name())
}

// IsContainer reports whether values go in, and come out as they were.
func (k Kind) IsContainer() bool {
	return k == Stack || k == Queue || k == UnorderedQueue || k == PriorityQueue || k == MinPriorityQueue
}

// A Role is what an operation does.
type Role uint8

// The roles.
const (
	Other  Role = iota
	Add         // puts a value in, writes a register, or takes a lock
	Remove      // takes one out
	Peek        // looks
	Swap        // a register's cas
	Put         // overwrites a key, or adds to a set with no result
	Append
	Scan // reads a whole set
)

var roles = map[string]Role{
	"push": Add, "enq": Add, "insert": Add, "add": Add, "write": Add, "acquire": Add, "tryacquire": Add,
	"pop": Remove, "deq": Remove, "poll": Remove, "remove": Remove, "release": Remove,
	"peek": Peek, "contains": Peek, "read": Peek, "get": Peek,
	"cas": Swap, "put": Put, "append": Append,
}

// Roles returns the role of each of t's shapes.
func (k Kind) Roles(t *table.Table) []Role {
	byShape := make([]Role, len(t.Shapes()))
	for i, shape := range t.Shapes() {
		if byShape[i] = roles[shape.Name]; byShape[i] == Other {
			byShape[i] = roles[strings.ToLower(strings.ToUpper(shape.Name))] // as strings.EqualFold has it
		}
		if k == Set && byShape[i] == Peek && shape.Arity == 0 {
			byShape[i] = Scan
		}
	}
	return byShape
}
