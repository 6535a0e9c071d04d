package codec

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

var (
	objectLine = pattern(`(?i)^#\s*@object\s+(\S+)`)
	callLine   = pattern(`(?i)^\[\s*([^\]\s]+)\s*\]\s*(?:(call)\s+([\w-]+)|return)(?:\s*\(\s*([^()\s]*)\s*\)|\s+([^()\s]+))?$`)
)

// The words for a container's operations: adding, removing and looking.
var (
	callWords = [3][]string{{"add", "push", "enqueue", "enq"}, {"remove", "pop", "dequeue", "deq"}, {"peek"}}
	callNames = map[string][3]string{
		"stack": {"push", "pop", "peek"}, "queue": {"enq", "deq", "peek"}, "unordered-queue": {"enq", "deq", "peek"},
		"priority-queue": {"insert", "poll", "peek"}, "min-priority-queue": {"insert", "poll", "peek"},
	}
)

// A callsReader reads the files of Violin and LiMo.
type callsReader struct {
	*input
	ops     []histories.Operation
	roles   []int
	open    map[string]int
	object  string
	implied map[string]bool // models, by the words used
}

func readCalls(in *input) error {
	r := &callsReader{input: in, open: map[string]int{}, implied: map[string]bool{}}
	err := in.eachLine(r.parse)
	if err != nil && !errors.Is(err, errStop) {
		return err
	}
	for model := range r.implied {
		if len(r.implied) == 1 {
			r.object = cmp.Or(r.object, model)
		}
	}
	if in.file.Model, err = in.builtin(r.object); err != nil || len(r.ops) == 0 {
		return err
	}
	names, isContainer := callNames[in.file.Model]
	if in.file.Model == "" {
		return ambiguous([]string{"stack", "queue"})
	} else if !isContainer {
		return fmt.Errorf("the calls format has no operations of the %s model", in.file.Model)
	}
	for i, op := range r.ops {
		op.Name = names[r.roles[i]]
		if err := in.addOperation(op); err != nil {
			return err
		}
	}
	return nil
}

func (r *callsReader) parse(line []byte, number int) error {
	if header := objectLine().FindSubmatch(line); header != nil {
		object := strings.TrimPrefix(strings.ToLower(string(header[1])), "atomic-")
		if object != "stack" && object != "queue" || r.object != "" && r.object != object {
			return fmt.Errorf("the file's one object is atomic-stack or atomic-queue, and this is %.40q", header[1])
		}
		r.object = object
	}
	if line, _, _ = bytes.Cut(line, []byte("#")); len(line) == 0 {
		return nil
	}
	match := callLine().FindSubmatch(bytes.TrimSpace(line))
	if match == nil || !utf8.Valid(line) {
		return fmt.Errorf(`expected "[id] call method(value)" or "[id] return value", in UTF-8, but found %.60q`, line)
	}
	id, text := string(match[1]), string(match[4])+string(match[5])
	i, isOpen := r.open[id]
	switch isCall := match[2] != nil; {
	case isCall && isOpen:
		return fmt.Errorf("[%.20s] is called again before its call on line %d has returned", id, r.ops[i].Line)
	case isCall:
		return r.call(id, strings.ToLower(string(match[3])), text, number)
	case !isOpen:
		return fmt.Errorf("[%.20s] returns without having been called", id)
	case r.roles[i] == 0 && text != "":
		return fmt.Errorf("the call on line %d gives nothing, but this returns %.40q", r.ops[i].Line, text)
	case r.unended && r.isCutEmpty(text):
		return fmt.Errorf(`it returns %q, which is only the start of "empty"`, text)
	case r.roles[i] != 0 && text == "":
		return fmt.Errorf(`the call on line %d gives a value or "empty", but this returns nothing`, r.ops[i].Line)
	}
	delete(r.open, id)
	op := &r.ops[i]
	op.Pending, op.Return, op.CallLine, op.Line, op.Result = false, int64(number), op.Line, number, token(text)
	return nil
}

// isCutEmpty reports whether a result is the start of "empty", and no value that was added.
func (r *callsReader) isCutEmpty(text string) bool {
	v := token(text)
	return !v.IsNull() && strings.HasPrefix("empty", strings.ToLower(text)) &&
		!slices.ContainsFunc(r.ops, func(op histories.Operation) bool { return slices.Contains(op.Args, v) })
}

func (r *callsReader) call(id, word, text string, number int) error {
	if err := allowGrowth(r.input, r.ops); err != nil {
		return err
	}
	for role, words := range callWords {
		for k, known := range words {
			if known != word {
				continue
			}
			op := histories.Operation{Op: models.Op{Pending: true}, Call: int64(number), Line: number}
			if role == 0 && token(text).IsNull() || role != 0 && text != "" {
				return fmt.Errorf("%s cannot take the argument %.40q", word, text)
			} else if role == 0 {
				op.Args = []models.Value{token(text)}
			}
			if k > 0 {
				r.implied[[]string{"stack", "queue", "queue"}[k-1]] = true
			}
			r.open[id], r.ops, r.roles = len(r.ops), append(r.ops, op), append(r.roles, role)
			return nil
		}
	}
	return fmt.Errorf("unknown method %.40q; the methods are add, push, enqueue, remove, pop, dequeue and peek", word)
}

// token returns a word as an integer if it is one, and as null if it says nothing.
func token(text string) models.Value {
	if n, width := leadingInt([]byte(text)); width > 0 && width == len(text) {
		return models.Of(n)
	}
	if text == "" || strings.EqualFold(text, "empty") {
		return models.Value{}
	}
	return models.Of(text)
}
