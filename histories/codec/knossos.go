package codec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// A dialect gives a model's name for each :f of a Jepsen history.
type dialect struct {
	model string
	names map[string]string
}

var (
	queueNames = map[string]string{"enqueue": "enq", "dequeue": "deq"}
	dialects   = []dialect{
		{"register", map[string]string{"read": "read", "write": "write", "cas": "cas"}},
		{"multi-register", map[string]string{"txn": "txn"}},
		{"mutex", map[string]string{"acquire": "acquire", "release": "release"}},
		{"set", map[string]string{"add": "put", "read": "read"}},
		{"queue", queueNames},
		{"unordered-queue", queueNames},
		{"kv", map[string]string{"get": "get", "put": "put", "append": "append"}},
		{"stack", map[string]string{"push": "push", "pop": "pop", "peek": "peek"}},
	}
)

// infer returns the only model that has every :f of the history.
func (j *jepsen) infer() (string, error) {
	fits := slices.Clone(dialects)
	for _, op := range j.ops {
		if fits = slices.DeleteFunc(fits, func(d dialect) bool { return d.names[op.Name] == "" }); len(fits) == 0 {
			return "", &histories.LineError{Line: op.Line, Err: fmt.Errorf("%w, and none has :%.40s with the operations before it", ErrModel, op.Name)}
		}
	}
	var names []string
	for _, d := range fits {
		names = append(names, d.model)
	}
	if len(names) > 1 {
		return "", ambiguous(names)
	}
	return names[0], nil
}

// translate gives op the name, the arguments and the result that it has in a model.
func (j *jepsen) translate(op *invocation, model *models.Model) error {
	f := op.Name
	if d := slices.IndexFunc(dialects, func(d dialect) bool { return d.model == model.Name() }); d >= 0 {
		op.Name = cmp.Or(dialects[d].names[f], f)
	}
	if j.signatures == nil {
		j.signatures = model.Signatures()
	}
	k := slices.IndexFunc(j.signatures, func(s models.Signature) bool { return strings.EqualFold(s.Name, op.Name) })
	if k < 0 {
		_, err := model.Bind(op.Op)
		return err
	}
	switch signature := j.signatures[k]; {
	case model.Name() == "kv":
		return op.keyValue()
	case f == "txn":
		return op.transaction(j.StrictNil)
	case f == "cas" && signature.Args == 2:
		old, next, ok := pair(op.value)
		if op.Args, op.Result = []models.Value{old, next}, models.Of(true); !ok {
			return fmt.Errorf("the value of :cas is [old new], not %.60v", op.value)
		}
	case signature.Args == 0 && signature.Results == 0:
	case signature.Args == 0:
		op.Result = op.value
		if model.Name() == "set" && !op.Pending && !isList(op.value) && !op.value.IsNull() {
			return fmt.Errorf("a :read of a set gives a collection, not %.60v; Jepsen's counter, which also has :add and :read, is not supported", op.value)
		}
		// A read whose result says nothing is the same as one that never returned.
		op.Pending = op.Pending || op.value.IsNull() && (model.Name() == "register" && !j.StrictNil || model.Name() == "set")
	case signature.Args == 1 && signature.Results == 0:
		op.Args = []models.Value{op.value}
	default:
		return fmt.Errorf("the %s model's %s needs more than the one value of a Jepsen operation", model.Name(), signature.Name)
	}
	return nil
}

func (op *invocation) keyValue() error {
	if op.Object.IsNull() && !op.Pending {
		return fmt.Errorf(":%s has no :key", op.Name)
	}
	op.Args, op.Object = []models.Value{op.Object, op.value}, models.Value{}
	if op.Name == "get" {
		op.Args, op.Result = op.Args[:1], cmp.Or(op.value, models.Of(""))
	}
	return nil
}

// transaction leaves out the reads that say nothing: those of nil, unless that is
// strict and the transaction completed.
func (op *invocation) transaction(strictNil bool) error {
	steps, err := models.As[[][3]models.Value](op.value)
	if err != nil {
		return fmt.Errorf("the value of :txn is [[:read k v] [:write k v] ...]: %w", err)
	}
	var kept []models.Value
	for _, s := range steps {
		action := map[string]string{"r": "read", "read": "read", "w": "write", "write": "write"}[lower(s[0])]
		if action == "" {
			return fmt.Errorf("a step of :txn is :read or :write, not %.40v", s[0])
		}
		if action == "write" || !s[2].IsNull() || strictNil && !op.Pending {
			kept = append(kept, models.List(models.Of(action), s[1], s[2]))
		}
	}
	op.Args = []models.Value{models.List(kept...)}
	return nil
}
