// Package check decides whether a history is linearisable: whether its
// operations have an order that respects real time and that a model allows.
//
// A pass is never taken on an engine's word. It comes with a witness, such an
// order, which a verifier that shares nothing with the engines has replayed.
package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/linpoint/linpoint/histories"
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
	Auto      Engine = "auto"      // the best one for the history
	Search    Engine = "search"    // linpoint's search, which takes any model
	Porcupine Engine = "porcupine" // Porcupine's search, as a second opinion
)

// Options adjust a check. The zero Options are the defaults.
type Options struct {
	Engine Engine
	// MaxMemory is the size of the process's heap, in bytes, at which the check
	// ends as Unknown. Zero means no limit.
	MaxMemory uint64
}

// A Result is a verdict with its evidence.
type Result struct {
	Verdict Verdict
	Engine  Engine
	// Message says why, for any verdict but Linearisable.
	Message string

	// Witness is a legal order, as indexes into the history. It leaves out the
	// pending operations that never took effect.
	Witness []int

	// Culprit is the index of the first operation to return that no legal order
	// can include, or -1.
	Culprit int
	// WrongPoint is set if the violation lies in the Lin windows: no legal order
	// puts each operation in its window, though the history may be linearisable
	// without them. Message says whether it is.
	WrongPoint bool
}

// History checks h against model, and checks the Lin windows that h has. When
// ctx ends it returns Unknown at once, even from inside a slow model.
//
// It returns an error if h is empty, has an operation that returns before its
// call or that the model lacks, or makes the model panic. For an operation that
// came from a file, the error is a [*histories.LineError].
func History(ctx context.Context, model *models.Model, h *histories.History, options Options) (Result, error) {
	c := &checker{model: model, history: h, engine: options.Engine}
	switch options.Engine {
	case "", Auto, Search:
		c.engine, c.solve = Search, c.search
	case Porcupine:
		c.solve = c.porcupine
	default:
		return Result{}, fmt.Errorf("unknown engine %q; the engines are %s, %s, %s", options.Engine, Auto, Search, Porcupine)
	}
	if h.Len() == 0 {
		return Result{}, errors.New("the history has no operations, so there is nothing to check")
	}
	result, err := withinLimits(ctx, options.MaxMemory, c.run)
	if limit, ok := errors.AsType[limitError](err); ok {
		return c.stoppedBy(limit), nil
	}
	return result, err
}

// A checker is one run of History.
type checker struct {
	model   *models.Model
	history *histories.History
	engine  Engine
	solve   func(context.Context, []entry) (outcome, error)

	steps    []models.Step // by class
	classes  []int32       // by operation
	parts    [][]int
	progress progress
}

// An outcome is an engine's answer for one partition.
type outcome struct {
	legal   bool
	order   []entry // if legal
	culprit int     // if not
}

func (c *checker) result(verdict Verdict, culprit int, message string) Result {
	return Result{Verdict: verdict, Engine: c.engine, Culprit: culprit, Message: message}
}

func (c *checker) run(ctx context.Context) (Result, error) {
	if err := c.prepare(ctx); err != nil {
		return Result{}, err
	}
	if !c.table().Marked() {
		return c.decide(ctx, false)
	}
	narrow, err := c.decide(ctx, true)
	if err != nil || narrow.Verdict != Violation {
		return narrow, err
	}
	narrow.WrongPoint = true
	narrow.Message = fmt.Sprintf("no legal order puts %s in its lin window", c.name(narrow.Culprit))
	if len(c.table().Windows(narrow.Culprit)) == 0 {
		narrow.Message = fmt.Sprintf("no order that keeps to the lin windows explains %s", c.name(narrow.Culprit))
	}
	c.progress.fallBackOn(narrow)
	whole, err := c.decide(ctx, false)
	if err != nil || whole.Verdict == Violation {
		return whole, err
	}
	narrow.Message = "the history is linearisable, but its points are wrong: " + narrow.Message
	return narrow, nil
}

// decide checks each partition, with or without regard to the windows.
func (c *checker) decide(ctx context.Context, windows bool) (Result, error) {
	var orders [][]entry
	for _, part := range c.parts {
		solve := c.solve
		if windows {
			solve = c.solveInWindows
		}
		out, err := solve(ctx, c.entries(part))
		if err != nil {
			return Result{}, err
		}
		if !out.legal {
			return c.result(Violation, out.culprit, "no legal order explains "+c.name(out.culprit)), nil
		}
		orders = append(orders, out.order)
		c.progress.finish(len(part))
	}
	result := c.result(Linearisable, -1, "")
	result.Witness = merge(orders)
	if err := verify(c.model, c.history, c.parts, result.Witness, windows); err != nil {
		return c.result(Unknown, -1, fmt.Sprintf("the %s engine's witness failed verification: %v; "+
			"either the model is not deterministic, or this is a fault in linpoint", c.engine, err)), nil
	}
	return result, nil
}

// name describes operation i for a message.
func (c *checker) name(i int) string {
	op := c.history.At(i)
	if op.Line > 0 {
		return fmt.Sprintf("%.200s on line %d", op.Op, op.Line)
	}
	return fmt.Sprintf("%.200s", op.Op)
}
