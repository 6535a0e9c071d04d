package codec

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// version is the native format's version.
const version = 1

// readNative reads JSON Lines in parallel, and any other layout as one stream.
func readNative(in *input) error {
	r := &nativeReader{input: in}
	if !oneRecordPerLine(in.head) {
		return r.readStream()
	}
	return in.parseLines(func() lineParser { return newNativeParser(r).parseLine })
}

func oneRecordPerLine(head []byte) bool {
	lines := bytes.SplitN(head, []byte("\n"), 50)
	for i, line := range lines {
		if line = bytes.TrimSpace(line); len(line) > 0 && (line[0] != '{' || line[len(line)-1] != '}' && i < len(lines)-1) {
			return false
		}
	}
	return true
}

// A nativeReader is what the parsers of one file share.
type nativeReader struct {
	*input
	header     record
	headerLine int
}

// A nativeParser is used by one goroutine.
type nativeParser struct {
	*nativeReader
	cache
	decoder *jsontext.Decoder
	record  record
}

func newNativeParser(r *nativeReader) *nativeParser {
	return &nativeParser{nativeReader: r, cache: cache{input: r.input}, decoder: new(jsontext.Decoder), record: record{}}
}

func (p *nativeParser) parseLine(line []byte, number int, row *table.Row) (bool, error) {
	if p.parseQuickly(line, row) {
		return true, nil
	}
	return p.parseFully(line, number, row)
}

func (p *nativeParser) parseFully(line []byte, number int, row *table.Row) (bool, error) {
	p.decoder.Reset(bytes.NewBuffer(line))
	err := p.decodeRecord()
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return false, syntaxError(syntax, fmt.Sprint("column ", syntax.ByteOffset+1))
	} else if err != nil {
		return false, err
	}
	if _, err := p.decoder.ReadToken(); !errors.Is(err, io.EOF) {
		return false, errors.New("more text follows the JSON object; put each on a line of its own")
	}
	return p.takeRecord(number, row)
}

func syntaxError(err *jsontext.SyntacticError, place string) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return unfinished{errors.New("the JSON object does not end")}
	}
	return fmt.Errorf("not valid JSON at %s: %w", place, err.Err)
}

// readStream reads records that are spread over lines, or are in an array.
func (r *nativeReader) readStream() error {
	text, err := r.readAll()
	if err != nil {
		return err
	}
	text = bytes.TrimRight(text, " \t\r\n")
	p, lines := newNativeParser(r), lineCounter{text: text}
	d := p.decoder
	d.Reset(bytes.NewBuffer(text))
	for err == nil {
		rest := text[d.InputOffset():]
		start := len(text) - len(bytes.TrimLeft(rest, " \t\r\n,"))
		var row table.Row
		var kept bool
		switch kind := d.PeekKind(); {
		case start == len(text) && d.StackDepth() == 0:
			return nil
		case kind == '[' && d.StackDepth() == 0 || kind == ']':
			_, err = d.ReadToken()
		default:
			if err = p.decodeRecord(); err == nil {
				kept, err = p.takeRecord(lines.at(start), &row)
			}
		}
		if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			first := lines.at(start)
			return r.fault(first, true, syntaxError(syntax, fmt.Sprint("line ", lines.at(min(int(syntax.ByteOffset), len(text))))))
		} else if err != nil {
			return r.fault(lines.at(start), false, err)
		}
		if kept {
			row.Line = uint32(lines.at(start))
			err = r.add(row, 0)
		}
	}
	return err
}

func (p *nativeParser) decodeRecord() error {
	clear(p.record)
	d := p.decoder
	if token, err := d.ReadToken(); err != nil {
		return err
	} else if token.Kind() != '{' {
		return fmt.Errorf("expected a JSON object, but found %.40q", token.String())
	}
	for {
		token, err := d.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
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
		p.record[name] = value
	}
}

// takeRecord takes in a header, or fills row with an operation and reports that it did.
func (p *nativeParser) takeRecord(number int, row *table.Row) (bool, error) {
	if _, isHeader := p.record["linpoint"]; isHeader {
		return false, p.takeHeader(maps.Clone(p.record), number)
	}
	op, err := p.record.operation()
	if err == nil {
		p.fill(row, op)
	}
	return err == nil, err
}

func (r *nativeReader) takeHeader(header record, number int) error {
	if _, isOperation := header["op"]; isOperation {
		return errors.New(`a line is either the header, with "linpoint", or an operation, with "op"`)
	}
	if n, _ := header["linpoint"].Int(); n != version {
		return fmt.Errorf("the file has format version %.40v, and this linpoint reads version %d", header["linpoint"], version)
	}
	var model string
	var notes []histories.Note
	if err := cmp.Or(header.checkSpelling(headerFields), take(header, "model", &model), take(header, "notes", &notes)); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.header != nil && (header["model"] != r.header["model"] || header["initial"] != r.header["initial"]) {
		return fmt.Errorf("this header disagrees with the one on line %d", r.headerLine)
	}
	r.header, r.headerLine, r.file.Model, r.file.Initial = header, number, model, header["initial"]
	for _, n := range notes {
		r.file.History.AddNote(n)
	}
	return nil
}
