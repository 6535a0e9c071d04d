package results

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/linpoint/linpoint/harness"
	"github.com/linpoint/linpoint/histories"
)

// A Line is a Run or a Check that has been read.
type Line struct {
	Run   *Run
	Check *Check
	Shard Shard
	// Where is its file and line.
	Where string
}

// ErrCutOff says that a file ends in the middle of a line, as when its shard was killed.
var ErrCutOff = errors.New("the file ends in the middle of a result, which is left out")

// Read reads the lines of the named file. An error in one is a *histories.LineError. With
// [ErrCutOff], it returns the lines before.
func Read(name string, r io.Reader) (lines []Line, err error) {
	const longest = 64 << 20
	scanner := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder())))
	scanner.Buffer(nil, longest)
	for number := 1; scanner.Scan(); number++ {
		if len(bytes.TrimSpace(scanner.Bytes())) == 0 {
			continue
		}
		line, err := parse(scanner.Bytes())
		if err != nil && isUnfinished(scanner.Bytes()) && !scanner.Scan() && scanner.Err() == nil {
			return lines, &histories.LineError{Line: number, Err: ErrCutOff}
		} else if err != nil {
			return nil, &histories.LineError{Line: number, Err: err}
		}
		line.Where = fmt.Sprintf("%s:%d", name, number)
		lines = append(lines, line)
	}
	return lines, scanner.Err()
}

// isUnfinished reports whether text is the start of a JSON object.
func isUnfinished(text []byte) bool {
	return text[0] == '{' && errors.Is(json.NewDecoder(bytes.NewReader(text)).Decode(new(struct{})), io.ErrUnexpectedEOF)
}

func parse(text []byte) (line Line, err error) {
	var head struct {
		Version       int `json:"linpoint_result"`
		Subject, File *string
	}
	switch err := json.Unmarshal(text, &head); {
	case err != nil && !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")):
		return line, errors.New("not a line of JSON; run each shard with --json, and keep only its standard output")
	case err != nil:
		return line, fmt.Errorf("not a line of --json results: %w", err)
	case head.Version > Version:
		return line, fmt.Errorf("the result has format version %d, and this linpoint reads version %d", head.Version, Version)
	case head.Version != Version || (head.Subject == nil) == (head.File == nil):
		return line, errors.New("not a result of verify, stress, explore or check with --json")
	}

	var stamp Stamp
	if head.File != nil {
		line.Check = new(Check)
		err = errors.Join(json.Unmarshal(text, line.Check), oneOf("verdict", line.Check.Verdict, "linearisable", "violation", "unknown", "error"))
		stamp = line.Check.Stamp
	} else {
		line.Run = new(Run)
		err = errors.Join(json.Unmarshal(text, line.Run), oneOf("verdict", line.Run.Verdict, harness.Pass, harness.Fail, harness.Unknown),
			oneOf("mode", line.Run.Mode, harness.Stress, harness.Explore))
		stamp = line.Run.Stamp
	}
	const most = 1 << 20
	if line.Shard = (Shard{Index: 1, Of: 1}); stamp.Shard != nil {
		line.Shard = *stamp.Shard
	}
	if s := line.Shard; err == nil && (s.Index < 1 || s.Index > s.Of || s.Of > most) {
		err = fmt.Errorf("there can be no shard %d/%d", s.Index, s.Of)
	}
	return line, err
}

func oneOf[S ~string](field string, value S, known ...S) error {
	if !slices.Contains(known, value) {
		return fmt.Errorf("%q is no %s", value, field)
	}
	return nil
}
