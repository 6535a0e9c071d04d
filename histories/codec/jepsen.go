package codec

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/limit"
	"github.com/linpoint/linpoint/models"
)

// An event is one entry of a Jepsen history.
type event struct {
	process, kind, f, value, key models.Value
	line                         int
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
			op.Pending, op.Return, op.value, op.CallLine, op.Line = false, j.clock, e.value, op.Line, e.line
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
	if j.file.Model == "" {
		if j.file.Model, err = j.infer(); err != nil {
			return err
		}
	}
	model, _ := models.Named(j.file.Model) // it is built in
	for _, op := range j.ops {
		if op.failed { // it did not happen, and asserts nothing
			continue
		}
		if j.Keys == KeysIndependent {
			err = op.splitKey()
		}
		if err == nil {
			err = j.translate(&op, model)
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

// looksKeyed reports whether every value is a key and something, and not merely because
// it is a cas, or a set that has two members.
func (j *jepsen) looksKeyed() (telling bool) {
	for _, op := range j.ops {
		for _, v := range []models.Value{op.invoked, op.value} {
			key, inner, ok := pair(v)
			if !v.IsNull() && (!ok || isList(key)) {
				return false
			}
			telling = telling || ok && (op.Name != "cas" || isList(inner)) && (op.Name != "read" || !op.invoked.IsNull())
		}
	}
	return telling
}

func (op *invocation) splitKey() error {
	key, value, ok := pair(op.value)
	if !ok && (!op.Pending || !op.value.IsNull()) {
		return fmt.Errorf("with independent keys a value is [key value], and this is %.60v", op.value)
	}
	op.Object, op.value = key, value
	return nil
}
