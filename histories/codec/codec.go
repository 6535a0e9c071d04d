// Package codec reads and writes history files.
//
// The native format is JSON Lines: a header, and a line for each operation.
//
//	{"linpoint":1,"model":"stack"}
//	{"thread":0,"op":"push","args":[1],"call":0,"return":3}
//	{"thread":1,"op":"pop","result":1,"call":1,"return":5}
package codec

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/models"
)

// A File is a history with what its file says about it.
type File struct {
	// Model names the model to check against, or is empty.
	Model string
	// Initial is the model's first state, or null for its usual one.
	Initial models.Value
	History *histories.History
}

// maxLine is the length of the longest line that Read takes, in bytes.
const maxLine = 16 << 20

// Read reads a history file. A fault in one line is a [*histories.LineError].
// A file with no operations is an error, so that an empty log cannot pass.
func Read(r io.Reader) (File, error) {
	lines := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder())))
	lines.Buffer(nil, maxLine)
	reader := newNativeReader()
	n := 1
	for ; lines.Scan(); n++ {
		if line := bytes.TrimSpace(lines.Bytes()); len(line) > 0 {
			if err := reader.readLine(line, n); err != nil {
				return File{}, &histories.LineError{Line: n, Err: err}
			}
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return File{}, &histories.LineError{Line: n, Err: fmt.Errorf("the line is longer than %d MiB", maxLine>>20)}
	case err != nil:
		return File{}, err
	case reader.file.History.Len() == 0:
		return File{}, errors.New("the file has no operations, so there is nothing to check")
	}
	return reader.file, nil
}
