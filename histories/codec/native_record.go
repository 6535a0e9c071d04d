package codec

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// A record is one JSON object of a native file. A field that is null counts as
// absent, and so has the zero Value either way.
type record map[string]models.Value

// The fields of each kind of record, with names that other tools use for them.
var (
	headerFields    = map[string][]string{"linpoint": nil, "model": nil, "notes": nil, "initial": {"init", "state"}}
	operationFields = map[string][]string{
		"op":     {"operation", "method", "name", "f"},
		"args":   {"arguments", "input", "value"},
		"result": {"res", "ret", "output", "out", "value", "response"},
		"call":   {"start", "invoke"},
		"return": {"ret", "end", "finish", "stop", "complete", "completed", "response", "return_time", "returntime"},
		"lin":    {"point", "linpoint"},
		"object": {"obj"},
		"thread": nil,
	}
)

func (rec record) operation() (op histories.Operation, err error) {
	if err := rec.checkSpelling(operationFields); err != nil {
		return op, err
	}
	op.Result, op.Thread, op.Object = rec["result"], rec["thread"], rec["object"]
	op.Pending = rec["return"].IsNull()
	for _, err := range []error{
		need(rec, "op", &op.Name), need(rec, "call", &op.Call), take(rec, "return", &op.Return), take(rec, "args", &op.Args),
	} {
		if err != nil {
			return op, err
		}
	}
	if !op.Pending && op.Return < op.Call {
		return op, fmt.Errorf("the return at %d is before the call at %d", op.Return, op.Call)
	}
	op.Lin, err = windows(rec["lin"])
	return op, err
}

func need[T any](rec record, name string, into *T) error {
	if rec[name].IsNull() {
		return fmt.Errorf("the operation has no %q", name)
	}
	return take(rec, name, into)
}

func take[T any](rec record, name string, into *T) (err error) {
	if value := rec[name]; !value.IsNull() {
		if *into, err = models.As[T](value); err != nil {
			return fmt.Errorf("%q: %w", name, err)
		}
	}
	return nil
}

// windows reads an instant, a window, or a list of windows.
func windows(lin models.Value) ([]histories.Window, error) {
	if lin.IsNull() {
		return nil, nil
	}
	if at, ok := lin.Int(); ok {
		return []histories.Window{{From: at, To: at}}, nil
	}
	if w, err := models.As[[2]int64](lin); err == nil {
		return []histories.Window{{From: w[0], To: w[1]}}, nil
	}
	pairs, err := models.As[[][2]int64](lin)
	if err != nil || len(pairs) == 0 {
		return nil, fmt.Errorf(`"lin": %.60v is neither an instant nor a window [from, to]`, lin)
	}
	var all []histories.Window
	for _, w := range pairs {
		all = append(all, histories.Window{From: w[0], To: w[1]})
	}
	return all, nil
}

// checkSpelling refuses an unknown field that looks like a known one which the
// record lacks. Other unknown fields are the user's own, and are ignored; but
// ignoring "retrun" would make the operation pending, and the check toothless.
func (rec record) checkSpelling(fields map[string][]string) error {
	var complaints []string
	for name := range rec {
		if _, known := fields[name]; known || len(name) > 20 {
			continue
		}
		lower := strings.ToLower(name)
		for field, synonyms := range fields {
			if _, present := rec[field]; present || field == "thread" || field == "linpoint" || field == "notes" || lower == "line" {
				continue
			}
			if slices.Contains(synonyms, lower) || levenshtein.ComputeDistance(lower, field) <= len(field)/3 {
				complaints = append(complaints, fmt.Sprintf("unknown field %q: did you mean %q?", name, field))
			}
		}
	}
	if len(complaints) > 0 {
		return errors.New(slices.Min(complaints))
	}
	return nil
}
