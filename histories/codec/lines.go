package codec

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"sync"
	"unsafe"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/big"
	"github.com/linpoint/linpoint/histories/internal/table"
)

// A block is whole lines of the text.
type block struct {
	text  []byte
	first int // the number of its first line
	lines int
	last  bool // only white space follows it
	rows  []table.Row
}

const blockSize = 256 << 10

// blocks calls take with each block, which is valid until it is sent to spare.
func (in *input) blocks(spare chan []byte, take func(block) error) error {
	var carried []byte
	for first, ended := 1, false; !ended; {
		buffer := append((<-spare)[:0], carried...)
		cut := 0
		for cut == 0 && !ended {
			buffer = slices.Grow(buffer, max(blockSize, len(buffer)))
			n, err := io.ReadFull(in.text, buffer[len(buffer):cap(buffer)])
			if ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); err != nil && !ended {
				return err
			}
			if buffer = buffer[:len(buffer)+n]; len(buffer) > maxLine && bytes.IndexByte(buffer[:maxLine+1], '\n') < 0 {
				return &histories.LineError{Line: first, Err: fmt.Errorf("the line is longer than %d MiB", maxLine>>20)}
			}
			// The last line with anything on it is held back, so that it is in the last block.
			cut = bytes.LastIndexByte(bytes.TrimRight(buffer, " \t\r\n"), '\n') + 1
			if cut == 0 && len(buffer) > 2*blockSize {
				cut = bytes.LastIndexByte(buffer, '\n') + 1
			}
		}
		if ended {
			cut = len(buffer)
		}
		carried = append(carried[:0], buffer[cut:]...)
		b := block{text: buffer[:cut], first: first, lines: bytes.Count(buffer[:cut], []byte("\n")), last: ended}
		if first += b.lines; first > math.MaxInt32 {
			return fmt.Errorf("it has more than %d lines", math.MaxInt32)
		}
		if err := cmp.Or(in.allow(0), take(b)); err != nil {
			return err
		}
	}
	return nil
}

// each calls parse with each line that is not blank, trimmed.
func (in *input) each(b block, parse func(line []byte, number int) error) error {
	for number, rest := b.first, b.text; len(rest) > 0; number++ {
		line, ended := rest, false
		if end := bytes.IndexByte(rest, '\n'); end >= 0 {
			line, rest, ended = rest[:end], rest[end+1:], true
		} else {
			rest, in.unended = nil, true
		}
		if len(line) == 0 || line[0] <= ' ' || line[len(line)-1] <= ' ' || line[0] >= 0x80 || line[len(line)-1] >= 0x80 {
			if line = bytes.TrimSpace(line); len(line) == 0 {
				continue
			}
		}
		// A number that is cut short is still a number, so such a line cannot be trusted.
		if !ended && (in.Truncated || in.cutShort) && line[len(line)-1] != '}' {
			return in.fault(number, true, unfinished{errors.New("the last line does not end")})
		}
		if err := parse(line, number); err != nil {
			if !ended && in.file.Format != Native {
				err = unfinished{err}
			}
			return in.fault(number, b.last && len(bytes.TrimSpace(rest)) == 0, err)
		}
	}
	return nil
}

// eachLine parses the lines in order.
func (in *input) eachLine(parse func(line []byte, number int) error) error {
	spare := make(chan []byte, 1)
	spare <- nil
	return in.blocks(spare, func(b block) error {
		defer func() { spare <- b.text }()
		return in.each(b, parse)
	})
}

// A lineParser fills a row from a line, and reports whether the line had an operation.
type lineParser func(line []byte, number int, row *table.Row) (bool, error)

// shortestLine bounds the rows that a block can need.
const shortestLine = 8

// parseLines parses lines that do not depend on one another, on every processor. Each
// block is given its own stretch of the table's rows, so nothing is copied. A row that is
// left over has no Line.
func (in *input) parseLines(newParser func() lineParser) error {
	workers := min(runtime.GOMAXPROCS(0), 8)
	blocks, spare := make(chan block, workers), make(chan []byte, 2*workers+1)
	for range cap(spare) {
		spare <- nil
	}
	var busy sync.WaitGroup
	var failure error
	failedAt := math.MaxInt
	for range workers {
		go func() {
			parse := newParser()
			var row table.Row
			for b := range blocks {
				err := in.each(b, func(line []byte, number int) error {
					row = table.Row{Line: uint32(number)}
					kept, err := parse(line, number, &row)
					if kept {
						b.rows[0], b.rows = row, b.rows[1:]
					}
					return err
				})
				if in.mu.Lock(); err != nil && b.first < failedAt {
					failure, failedAt = err, b.first
				}
				in.mu.Unlock()
				spare <- b.text
				busy.Done()
			}
		}()
	}

	var rows []table.Row
	err := in.blocks(spare, func(b block) error {
		need := min(b.lines, len(b.text)/shortestLine)
		if b.last {
			need++
		}
		if len(rows)+need > cap(rows) {
			busy.Wait()
			if rows = compact(rows); len(rows)+need > cap(rows)*3/4 {
				room := max(2*(len(rows)+need), int(in.size/int64(len(b.text)+1))*need*9/8)
				if err := in.allow(room * int(unsafe.Sizeof(table.Row{}))); err != nil {
					return err
				}
				rows = append(big.Make[table.Row](0, room), rows...)
			}
		}
		b.rows = rows[len(rows) : len(rows)+need]
		rows = rows[:len(rows)+need]
		busy.Add(1)
		blocks <- b
		in.mu.Lock()
		defer in.mu.Unlock()
		return failure
	})
	close(blocks)
	busy.Wait()
	in.table.SetRows(compact(rows))
	return cmp.Or(failure, err)
}

// compact closes the gaps among rows. Most files have one, after the first block, for
// their header; so if the gaps are all near the start, it is the start that moves.
func compact(rows []table.Row) []table.Row {
	isGap := func(i int) bool { return rows[i].Line == 0 }
	for len(rows) > 0 && isGap(len(rows)-1) {
		rows = rows[:len(rows)-1]
	}
	last := len(rows) - 1
	for last >= 0 && !isGap(last) {
		last--
	}
	if last > len(rows)/2 {
		return slices.DeleteFunc(rows, func(r table.Row) bool { return r.Line == 0 })
	}
	for i := last - 1; i >= 0; i-- {
		if !isGap(i) {
			rows[last], last = rows[i], last-1
		}
	}
	return rows[last+1:]
}
