package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// version is the native format's version.
const version = 1

// A record is one JSON object of a native file. A field that is null counts as
// absent, and so has the zero Value either way.
type record map[string]models.Value

// The fields of each kind of record, with names that other tools use for them.
var (
	headerFields    = map[string][]string{"linpoint": nil, "model": nil, "initial": {"init", "state"}}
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

type nativeReader struct {
	file       File
	headerLine int
	decoder    *jsontext.Decoder
	record     record
}

func newNativeReader() *nativeReader {
	return &nativeReader{file: File{History: new(histories.History)}, decoder: new(jsontext.Decoder), record: record{}}
}

func (r *nativeReader) readLine(line []byte, number int) error {
	if err := r.decode(line); err != nil {
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			return fmt.Errorf("not valid JSON at column %d: %w", syntax.ByteOffset+1, syntax.Err)
		}
		return err
	}
	if _, isHeader := r.record["linpoint"]; isHeader {
		return r.readHeader(number)
	}
	op, err := r.record.operation()
	op.Line = number
	r.file.History.Add(op)
	return err
}

func (r *nativeReader) decode(line []byte) error {
	if line[0] != '{' {
		return fmt.Errorf("expected a JSON object, but found %.40q", line)
	}
	clear(r.record)
	d := r.decoder
	d.Reset(bytes.NewBuffer(line))
	if _, err := d.ReadToken(); err != nil {
		return err
	}
	for {
		token, err := d.ReadToken()
		if err != nil {
			return err
		}
		if token.Kind() == '}' {
			break
		}
		name := token.String()
		text, err := d.ReadValue()
		if err != nil {
			return err
		}
		var value models.Value
		if err := value.UnmarshalJSON(text); err != nil {
			return fmt.Errorf("%.40q: %w", name, err)
		}
		r.record[name] = value
	}
	if _, err := d.ReadToken(); !errors.Is(err, io.EOF) {
		return errors.New("more text follows the JSON object; put each on a line of its own")
	}
	return nil
}

func (r *nativeReader) readHeader(number int) error {
	if _, isOperation := r.record["op"]; isOperation {
		return errors.New(`a line is either the header, with "linpoint", or an operation, with "op"`)
	}
	if n, _ := r.record["linpoint"].Int(); n != version {
		return fmt.Errorf("the file has format version %.40v, and this linpoint reads version %d", r.record["linpoint"], version)
	}
	if err := r.record.checkSpelling(headerFields); err != nil {
		return err
	}
	header := File{Initial: r.record["initial"], History: r.file.History}
	if model := r.record["model"]; !model.IsNull() {
		var err error
		if header.Model, err = models.As[string](model); err != nil {
			return fmt.Errorf(`"model": %w`, err)
		}
	}
	if r.headerLine > 0 && header != r.file {
		return fmt.Errorf("this header disagrees with the one on line %d", r.headerLine)
	}
	r.file, r.headerLine = header, number
	return nil
}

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
			if _, present := rec[field]; present || field == "thread" || field == "linpoint" || lower == "line" {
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
