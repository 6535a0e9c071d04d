package codec

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"unsafe"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/limit"
	"github.com/linpoint/linpoint/histories/internal/table"
)

// Limits, each far above what real files come to.
const (
	maxLine         = 64 << 20
	maxDepth        = 200
	maxDecompressed = 2 << 30
	// A compressed file may also not grow more than maxRatio times, once it is large.
	maxRatio, largeFile = 1000, 256 << 20
	headSize            = 64 << 10
)

// An input is a file being read, as plain UTF-8, and the history so far.
type input struct {
	Options
	ctx      context.Context
	text     io.Reader
	head     []byte // the start of the text
	size     int64  // of the text, or 0 if that is not known
	cutShort bool   // its compressed data ends early
	unended  bool   // the line in hand is the last, and has no newline
	close    func()

	mu       sync.Mutex // guards the rest, but for the rows
	file     File
	table    *table.Table
	markings []marking
}

func open(ctx context.Context, r io.Reader, options Options) (*input, error) {
	in := &input{Options: options, ctx: ctx, close: func() {}, file: File{History: new(histories.History)}}
	in.table = (*table.Table)(in.file.History)
	if f, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			in.size = info.Size()
		}
	}
	raw := &counter{Reader: r}
	text := bufio.NewReaderSize(raw, headSize)
	rewrap := func(r io.Reader) { text, in.size = bufio.NewReaderSize(r, headSize), 0 }
	peek := func() (err error) {
		if in.head, err = text.Peek(headSize); errors.Is(err, io.EOF) {
			return nil
		}
		return err
	}
	if err := peek(); err != nil {
		return nil, err
	}
	if plain, err := in.decompress(text); err != nil {
		return nil, err
	} else if plain != nil {
		rewrap(&inflater{Reader: plain, input: in, raw: raw})
	}
	if err := peek(); err != nil {
		return nil, err
	}
	if decoder := decoderOf(in.head); decoder != nil {
		rewrap(transform.NewReader(text, decoder))
	} else if bytes.HasPrefix(in.head, []byte("\ufeff")) {
		_, _ = text.Discard(3) // they are in the buffer
	}
	if err := peek(); err != nil {
		return nil, err
	}
	if !bytes.Contains(in.head, []byte("\n")) && bytes.Count(in.head, []byte("\r")) > 1 {
		rewrap(returnsAsNewlines{text})
	}
	err := peek()
	in.text, in.head = text, bytes.Clone(in.head)
	return in, err
}

func (in *input) decompress(r io.Reader) (io.Reader, error) {
	switch {
	case bytes.HasPrefix(in.head, []byte{0x1f, 0x8b}):
		plain, err := gzip.NewReader(r)
		if err != nil {
			return nil, fmt.Errorf("its gzip header is damaged: %w", err)
		}
		return plain, nil
	case bytes.HasPrefix(in.head, []byte{0x28, 0xb5, 0x2f, 0xfd}), len(in.head) > 3 && in.head[0]>>4 == 5 && string(in.head[1:4]) == "\x2a\x4d\x18":
		plain, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(256<<20))
		if err != nil {
			return nil, err
		}
		in.close = plain.Close
		return plain, nil
	}
	return nil, nil
}

// decoderOf recognises UTF-16 by its mark, or by the zero half of the first characters.
func decoderOf(head []byte) transform.Transformer {
	switch {
	case len(head) < 4:
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0 && head[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()
	}
	return nil
}

type counter struct {
	io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.n += int64(n)
	return n, err
}

// An inflater limits what a decompressor gives, and ends where its data does.
type inflater struct {
	io.Reader
	input *input
	raw   *counter
	n     int64
}

func (f *inflater) Read(p []byte) (int, error) {
	n, err := f.Reader.Read(p)
	switch f.n += int64(n); {
	case f.n > maxDecompressed || f.n > largeFile && f.n > maxRatio*f.raw.n:
		return n, fmt.Errorf("it decompresses to more than %d GiB, or to more than %d times its size; if that is right, decompress it first", maxDecompressed>>30, maxRatio)
	case errors.Is(err, io.ErrUnexpectedEOF):
		f.input.cutShort = true
		return n, io.EOF
	case err != nil && !errors.Is(err, io.EOF):
		return n, fmt.Errorf("its compressed data is damaged: %w", err)
	}
	return n, err
}

type returnsAsNewlines struct{ io.Reader }

func (r returnsAsNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	copy(p, bytes.ReplaceAll(p[:n], []byte("\r"), []byte("\n")))
	return n, err
}

// allow returns the limit that stands in the way of going on with more bytes, if any does.
func (in *input) allow(more int) error {
	if limit.OverMemory(in.MaxMemory, uint64(more)) {
		return limit.Memory
	}
	return limit.Of(in.ctx)
}

// allowGrowth is allow for the larger array that an append to s is about to make, if it is.
func allowGrowth[T any](in *input, s []T) error {
	if len(s) < cap(s) || len(s) < 1<<10 {
		return nil
	}
	return in.allow(len(s) * int(unsafe.Sizeof(s[0])) * 5 / 4)
}

// readAll returns the whole text, for formats that do not go by lines.
func (in *input) readAll() ([]byte, error) {
	var all bytes.Buffer
	for more := max(in.size+bytes.MinRead, headSize); ; more = int64(all.Len()) {
		if err := in.allow(all.Len() + int(more)); err != nil {
			return nil, err
		}
		all.Grow(int(more) + bytes.MinRead)
		if n, err := all.ReadFrom(io.LimitReader(in.text, more)); err != nil || n < more {
			return all.Bytes(), err
		}
	}
}

// A lineCounter gives the lines of offsets that never go backwards.
type lineCounter struct {
	text         []byte
	offset, line int
}

func (c *lineCounter) at(offset int) int {
	if offset > c.offset {
		c.line, c.offset = c.line+bytes.Count(c.text[c.offset:offset], []byte("\n")), offset
	}
	return c.line + 1
}

// An unfinished is an error that more text might have mended.
type unfinished struct{ error }

// errStop ends the reading of a truncated file, keeping what is whole.
var errStop = errors.New("stop")

// fault returns the error for a line. If nothing follows it, an unfinished line means
// that the file was cut off.
func (in *input) fault(line int, last bool, err error) error {
	if _, isUnfinished := errors.AsType[unfinished](err); last && isUnfinished {
		if in.Truncated {
			in.file.Truncated = true
			return errStop
		}
		err = fmt.Errorf("%w: %w", ErrTruncated, err)
	}
	return &histories.LineError{Line: line, Err: err}
}
