package codec

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/limit"
	"github.com/linpoint/linpoint/models"
)

// An event is one entry of a Jepsen history.
type event struct {
	process, kind, f, value, key models.Value
	line                         int
	lacksValue                   bool
}

func (e event) isNemesis() bool { return lower(e.process) == "nemesis" }

// lower returns a keyword in lower case, and anything else as it is written.
func lower(v models.Value) string {
	if text, err := models.As[string](v); err == nil {
		return strings.ToLower(text)
	}
	return v.String()
}

// An invocation is an operation in Jepsen's own terms.
type invocation struct {
	histories.Operation // with its f as the Name
	value, invoked      models.Value
	failed              bool
}

// A jepsen pairs the events of either of Jepsen's formats. Their order is their position.
type jepsen struct {
	*input
	clock int64
	ops   []invocation
	open  map[models.Value]int

	signatures []models.Signature // of the model
}

func isLimit(err error) bool {
	_, is := errors.AsType[limit.Error](err)
	return is
}

func (j *jepsen) add(e event) error {
	if j.open == nil {
		j.open = map[models.Value]int{}
	}
	if j.clock++; j.clock%(1<<14) == 0 {
		if err := j.allow(100 * len(j.ops)); err != nil {
			return err
		}
	}
	i, isOpen := j.open[e.process]
	switch kind, f := lower(e.kind), lower(e.f); {
	case !slices.Contains([]string{"invoke", "ok", "fail", "info"}, kind):
		return fmt.Errorf("the type is :invoke, :ok, :fail or :info, not %.40v", e.kind)
	case e.isNemesis() || kind == "info" && !isOpen:
		text := fmt.Sprintf("%.40s %.40s", lower(e.process), f)
		if !e.value.IsNull() {
			text += fmt.Sprintf(" %.200v", e.value)
		}
		j.file.History.AddNote(histories.Note{At: j.clock, Line: e.line, Text: text})
	case kind == "invoke" && isOpen:
		return fmt.Errorf("process %.20v invokes again before its operation on line %d has completed", e.process, j.ops[i].Line)
	case kind == "invoke":
		if err := allowGrowth(j.input, j.ops); err != nil {
			return err
		}
		op := histories.Operation{Op: models.Op{Name: f, Pending: true}, Call: j.clock, Thread: e.process, Object: e.key, Line: e.line}
		j.open[e.process], j.ops = len(j.ops), append(j.ops, invocation{Operation: op, value: e.value, invoked: e.value})
	case !isOpen:
		return fmt.Errorf("process %.20v completes an operation that it has not invoked", e.process)
	case f != j.ops[i].Name:
		return fmt.Errorf("process %.20v completes %.40q, but invoked %.40q on line %d", e.process, f, j.ops[i].Name, j.ops[i].Line)
	default:
		delete(j.open, e.process)
		op := &j.ops[i]
		if op.failed = kind == "fail"; kind == "ok" {
			op.Pending, op.Return, op.CallLine, op.Line = false, j.clock, op.Line, e.line
			if !e.lacksValue {
				op.value = e.value
			}
		}
	}
	return nil
}

// finish turns the invocations into the operations of a model, unless reading failed.
func (j *jepsen) finish(err error) error {
	if err != nil && !errors.Is(err, errStop) {
		return err
	}
	if j.Keys == KeysUnknown && j.looksKeyed() {
		return ErrKeyed
	}
	if j.file.Model, err = j.builtin(""); err != nil {
		return err
	}
	if len(j.ops) == 0 && j.file.Model == "" {
		return errNoOperations
	}
	if len(j.ops) > 0 && !slices.ContainsFunc(j.ops, func(op invocation) bool { return !op.failed }) {
		j.file.History.AddNote(histories.Note{At: j.clock, Line: j.ops[len(j.ops)-1].Line, Text: "every operation failed"})
	}
	inferred := j.file.Model == ""
	if inferred {
		if j.file.Model, err = j.infer(); err != nil {
			return err
		}
	}
	model, _ := models.Named(j.file.Model) // it is built in
	timedOutIsData := sync.OnceValue(j.invokesTimedOut)
	for _, op := range j.ops {
		if op.failed { // it did not happen, and asserts nothing
			continue
		}
		if j.Keys == KeysIndependent {
			err = op.splitKey()
		}
		if err == nil && !op.Pending && op.value == timedOut && !timedOutIsData() {
			err = errors.New("the operation is :ok, and yet :timed-out; if its outcome is unknown, make it :info")
		}
		if err == nil {
			if err = j.translate(&op, model); err != nil && inferred {
				err = fmt.Errorf("%w (the %s model was inferred from the names of the operations)", err, model.Name())
			}
		}
		if err != nil {
			return &histories.LineError{Line: op.Line, Err: err}
		}
		if err := j.addOperation(op.Operation); err != nil {
			return err
		}
	}
	return nil
}

func pair(v models.Value) (first, second models.Value, ok bool) {
	both, err := models.As[[2]models.Value](v)
	return both[0], both[1], err == nil
}

func isList(v models.Value) bool {
	_, err := models.As[[]models.Value](v)
	return err == nil
}

// timedOut stands in old logs for the value of an operation that got no answer.
var timedOut = models.Of("timed-out")

// invokesTimedOut reports whether timedOut is among the values that the test itself uses.
func (j *jepsen) invokesTimedOut() bool {
	return slices.ContainsFunc(j.ops, func(op invocation) bool { return strings.Contains(op.invoked.String(), timedOut.String()) })
}

// looksKeyed reports whether a read is invoked with a key, or every value is a key and
// something. A key may be any value, a list included.
func (j *jepsen) looksKeyed() (telling bool) {
	if slices.ContainsFunc(j.ops, invocation.readsKey) {
		return true
	}
	for _, op := range j.ops {
		for _, v := range []models.Value{op.invoked, op.value} {
			if v.IsNull() || v == timedOut {
				continue
			}
			_, inner, ok := pair(v)
			if !ok {
				return false
			}
			telling = telling || !op.explainsPair(inner)
		}
	}
	return telling
}

// readsKey reports whether op is a read that is invoked as [key nil].
func (op invocation) readsKey() bool {
	if op.Name != "read" || op.invoked.IsNull() {
		return false
	}
	_, inner, ok := pair(op.invoked)
	return ok && inner.IsNull()
}

// explainsPair reports whether op may well have a pair that ends in second as its value
// without any key: as a cas, a transaction of two steps, or a read of two members.
func (op invocation) explainsPair(second models.Value) bool {
	switch op.Name {
	case "cas":
		_, _, isPair := pair(second)
		return !isPair
	case "txn":
		_, err := models.As[[][]models.Value](second) // a step begins with a keyword
		return err != nil
	}
	return op.Name == "read" && op.invoked.IsNull()
}

func (op *invocation) splitKey() error {
	key, value, ok := pair(op.value)
	if !ok && (!op.Pending || !op.value.IsNull()) {
		return fmt.Errorf("with independent keys a value is [key value], and this is %.60v", op.value)
	}
	op.Object, op.value = key, value
	return nil
}
