// Package check decides whether a history is linearisable: whether its operations
// have an order that respects real time and that a model allows.
//
// No verdict is taken on an engine's word. A pass comes with a witness, such an order,
// which a verifier that shares nothing with the engines has replayed. A violation comes
// with a core, a small part of the history that is a violation by itself.
package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/limit"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// A Verdict is the answer of a check.
type Verdict string

// The verdicts.
const (
	Linearisable Verdict = "linearisable"
	Violation    Verdict = "violation"
	Unknown      Verdict = "unknown" // a limit was reached, which is never a pass
)

// An Engine is an algorithm that reaches verdicts.
type Engine string

// The engines.
const (
	Auto      Engine = "auto"      // a monitor for each partition that one can take, and otherwise the search
	Monitor   Engine = "monitor"   // in a Result only: no partition needed a search
	Search    Engine = "search"    // linpoint's search, which takes any model
	Porcupine Engine = "porcupine" // Porcupine's search, as a second opinion
)

// Options adjust a check. The zero Options are the defaults.
type Options struct {
	Engine Engine
	// MaxMemory is the size of the process's heap, in bytes, at which the check ends as
	// Unknown. Zero means no limit.
	MaxMemory uint64
	// Progress, if set, is called a few times a second during a long check, with the
	// number of operations ordered so far.
	Progress func(ordered int)
}

// A Result is a verdict with its evidence.
type Result struct {
	Verdict Verdict
	Engine  Engine
	// Message is a sentence that says why, for any verdict but Linearisable. With that
	// it is empty, or warns that no operation took effect.
	Message string
	// Fallback says why the model's monitor could not be used, if it has one.
	Fallback string

	// Witness is a legal order, as indexes into the history. It leaves out the pending
	// operations that never took effect.
	Witness []int
	// Core is set for a violation.
	Core *Core
	// WrongPoint is set if the violation lies in the Lin windows: no legal order puts
	// each operation in its window, though the history may be linearisable without them.
	// Message says whether it is.
	WrongPoint bool
}

// A Core is a part of a history that is a violation by itself, reached only by steps
// that cannot make a linearisable history into a violation.
type Core struct {
	// History has its operations. Those that were open where it was cut are pending.
	History *histories.History
	// Indexes gives, for each of them, its index in the whole history.
	Indexes []int
	// Culprit is the index in History of the operation that no legal order gets past.
	Culprit int
	// Possible lists the only other results that the culprit could have had, if known.
	Possible []models.Value
	// Furthest is a legal order that gets as far as any, as indexes into History.
	Furthest []int
}

// History checks h against model, and checks the Lin windows that h has. When ctx ends
// it returns at once, even from inside a slow model, with what is known by then.
//
// It returns an error if h has neither operations nor notes, has an operation that returns before its call or
// that the model lacks, or makes the model panic. For an operation that came from a
// file, the error is a [*histories.LineError].
func History(ctx context.Context, model *models.Model, h *histories.History, options Options) (Result, error) {
	switch options.Engine {
	case "":
		options.Engine = Auto
	case Auto, Search, Porcupine:
	default:
		return Result{}, fmt.Errorf("unknown engine %q; the engines are %s, %s, %s", options.Engine, Auto, Search, Porcupine)
	}
	if h.Len() == 0 && len(h.Notes()) == 0 {
		return Result{}, errors.New("the history has no operations, so there is nothing to check")
	} else if h.Len() == 0 {
		return Result{Verdict: Linearisable, Engine: Search, Message: vacuous}, nil
	}
	c := &checker{model: model, table: (*table.Table)(h), Options: options}
	result, err := c.withinLimits(ctx)
	if reached, ok := errors.AsType[limit.Error](err); ok {
		return c.stoppedBy(reached), nil
	}
	return result, err
}

const vacuous = "no operation is known to have taken effect, so this pass says nothing"

// A checker is one run of History.
type checker struct {
	Options
	model *models.Model
	table *table.Table
	progress
}

func (c *checker) run(ctx context.Context) (Result, error) {
	if err := validate(ctx, c.model, c.table); err != nil {
		return Result{}, err
	}
	whole := problem{model: c.model, table: c.table, engine: c.Engine, progress: &c.progress}
	if !c.table.Marked() {
		return c.answer(ctx, whole, false)
	}
	narrow, err := c.answer(ctx, whole, true)
	if err != nil || narrow.Verdict != Violation {
		return narrow, err
	}
	c.fallBackOn(narrow, "the history could be checked without the windows")
	plain, err := c.answer(ctx, whole, false)
	if err != nil || plain.Verdict != Linearisable {
		return plain, err
	}
	narrow.Message = "the history is linearisable, but its points are wrong: " + narrow.Message
	return narrow, nil
}

// answer decides p, with or without regard to the windows, and gets the evidence.
func (c *checker) answer(ctx context.Context, p problem, windows bool) (Result, error) {
	d, err := p.decideWith(ctx, windows)
	if err != nil {
		return Result{}, err
	}
	result := Result{Verdict: d.verdict, Engine: d.engine, Fallback: d.fallback}
	if d.verdict == Violation {
		result.WrongPoint = windows
		return c.explain(ctx, result, d)
	}
	indexes := make(chan []int, 1)
	go func() { indexes <- ints(d.witness) }()
	if err := verify(c.model, c.table, d.parts, d.witness, windows); err != nil {
		return distrust(result, "witness failed verification: "+err.Error()), nil
	}
	if result.Witness = <-indexes; len(d.witness) == 0 {
		result.Message = vacuous
	}
	return result, nil
}

func distrust(r Result, why string) Result {
	return Result{Verdict: Unknown, Engine: r.Engine, Message: fmt.Sprintf("the %s engine's %s; "+
		"either the model is not deterministic, or this is a fault in linpoint", r.Engine, why)}
}

func ints(rows []int32) []int {
	indexes := big.Zeros[int](len(rows))
	for k, i := range rows {
		indexes[k] = int(i)
	}
	return indexes
}
