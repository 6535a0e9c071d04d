package codec

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

var intervalTypes = map[string]string{
	"stack": "stack", "queue": "queue", "priorityqueue": "priority-queue", "priority-queue": "priority-queue",
	"set": "set", "rmw": "register", "semaphore": "semaphore",
}

// An intervalMethod says what a method of the intervals format is in a model.
type intervalMethod struct {
	word, name string
	shape      intervalShape
}

type intervalShape uint8

const (
	adds      intervalShape = iota // name(v)
	finds                          // name() gives v, or nothing for -1
	succeeds                       // name(v) gives true, or in fptlin a second value
	fails                          // name(v) gives false
	swaps                          // cas(old, new) gives true
	increases                      // 1 for success, and 0 for finding the count at zero
	decreases
)

var (
	stackMethods    = []intervalMethod{{"push", "push", adds}, {"pop", "pop", finds}, {"peek", "peek", finds}}
	queueMethods    = []intervalMethod{{"enq", "enq", adds}, {"deq", "deq", finds}, {"peek", "peek", finds}}
	priorityMethods = []intervalMethod{{"insert", "insert", adds}, {"poll", "poll", finds}, {"peek", "peek", finds}}
	intervalMethods = map[string][]intervalMethod{
		"stack": stackMethods, "queue": queueMethods, "unordered-queue": queueMethods,
		"priority-queue": priorityMethods, "min-priority-queue": priorityMethods,
		"set": {
			{"insert", "add", succeeds}, {"remove", "remove", succeeds}, {"contains", "contains", succeeds},
			{"contains_true", "contains", succeeds}, {"contains_false", "contains", fails},
		},
		"register":  {{"read_modify_write", "cas", swaps}},
		"semaphore": {{"incr", "release", increases}, {"decr", "tryAcquire", decreases}},
	}
)

// readIntervals reads the files of LinP and fptlin. In them an operation that ends at t
// precedes one that starts at t, so it is given the return time t-1.
func readIntervals(in *input) (err error) {
	var own string
	for line := range bytes.Lines(in.head) {
		comment, isComment := bytes.CutPrefix(bytes.TrimSpace(line), []byte("#"))
		if !isComment && len(comment) > 0 {
			break
		}
		own = cmp.Or(own, intervalTypes[strings.ToLower(string(bytes.TrimSpace(comment)))])
	}
	if in.file.Model, err = in.builtin(own); err != nil {
		return err
	}
	methods := intervalMethods[in.file.Model]
	if in.file.Model == "" {
		return fmt.Errorf("%w: it has no header such as # stack, queue, priorityqueue, set, rmw or semaphore", ErrModel)
	} else if methods == nil {
		return fmt.Errorf("the intervals format has no operations of the %s model", in.file.Model)
	}
	if in.file.Model == "register" {
		in.file.Initial = models.Of(0)
	}
	var instants atomic.Bool
	err = in.parseLines(func() lineParser {
		return (&intervalParser{cache: cache{input: in}, methods: methods, instants: &instants, own: own}).parse
	})
	if instants.Load() && (err == nil || errors.Is(err, errStop)) {
		return spread(in.table.Rows())
	}
	return err
}

// spread makes room for the operations that start and end at one instant. They follow
// those that end then, precede those that start then, and are concurrent with each other.
func spread(rows []table.Row) error {
	origin := slices.MinFunc(rows, func(a, b table.Row) int { return cmp.Compare(a.Call, b.Call) }).Call
	for i := range rows {
		row := &rows[i]
		start, end := row.Call-origin, row.Return+1-origin
		if start < 0 || end < 0 || end > math.MaxInt64/3-1 {
			return errors.New("its times span too wide a range for an operation that takes no time")
		}
		if row.Call, row.Return = 3*start+2, 3*end; start == end {
			row.Call, row.Return = 3*start+1, 3*start+1
		}
	}
	return nil
}

type intervalParser struct {
	cache
	methods   []intervalMethod
	own       string
	instants  *atomic.Bool
	ids       [8]table.ShapeID // by method, plus one
	bools     [2]table.Ref
	shortcuts [256]shortcut
}

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

// A shortcut is what a container's method was last seen to mean.
type shortcut struct {
	word  uint64 // with the space after it
	shape table.ShapeID
	adds  table.Ref // all ones if it adds
}

// shortcutFor returns the place of the shortcut for a line's first word, and that word.
func (p *intervalParser) shortcutFor(line []byte) (s *shortcut, word uint64, width int) {
	if len(line) < 8 {
		return &p.shortcuts[0], 0, 0
	}
	word = binary.LittleEndian.Uint64(line)
	ends := ^word & 0x4040404040404040 // a letter has this bit, and a space lacks it
	word &= (ends^(ends-1))<<1 | 1
	return &p.shortcuts[word*0x9e3779b97f4a7c15>>56], word, bits.TrailingZeros64(ends)/8 + 1
}

// parseQuickly takes LinP's "method value start end", with single spaces and a value that is
// not negative, for a container's method that has been met before. Adds and removals come in
// no order that a processor can predict, so it has no branch on which the line is.
func (p *intervalParser) parseQuickly(line []byte, row *table.Row) bool {
	s, word, at := p.shortcutFor(line)
	if s.word != word || word == 0 {
		return false
	}
	value, width := leadingInt(line[at:])
	if at += width + 1; width == 0 || at >= len(line) || line[at-1] != ' ' || uint64(value) >= 1<<62 {
		return false
	}
	start, width := leadingInt(line[at:])
	if at += width + 1; width == 0 || at >= len(line) || line[at-1] != ' ' {
		return false
	}
	end, width := leadingInt(line[at:])
	if at+width != len(line) || end <= start {
		return false
	}
	ref := table.Ref(value << 1)
	row.Call, row.Return, row.Shape = start, end-1, s.shape
	row.Args, row.Result = ref&s.adds|table.Null&^s.adds, ref&^s.adds|table.Null&s.adds
	return true
}

func (p *intervalParser) parse(line []byte, _ int, row *table.Row) (bool, error) {
	if p.parseQuickly(line, row) {
		return true, nil
	}
	kept, err := p.parseFully(line, row)
	if s, word, width := p.shortcutFor(line); kept && 1 < width && width <= 8 && line[width-1] == ' ' {
		if k := p.method(line[:width-1]); k >= 0 && p.methods[k].shape <= finds {
			*s = shortcut{word, row.Shape, table.Ref(p.methods[k].shape) - 1}
		}
	}
	return kept, err
}

func (p *intervalParser) parseFully(line []byte, row *table.Row) (bool, error) {
	if line[0] == '#' {
		if other := intervalTypes[strings.ToLower(string(bytes.TrimSpace(line[1:])))]; other != "" && other != p.own {
			return false, fmt.Errorf("this header disagrees with the first, or comes after operations: %.40q", line)
		}
		return false, nil
	}
	var numbers [5]int64
	var word []byte
	count, wordAt := 0, -1
	for rest := line; len(rest) > 0 && rest[0] != '#'; {
		n, width := leadingInt(rest)
		if width == 0 || width < len(rest) && !isSpace(rest[width]) {
			for width < len(rest) && !isSpace(rest[width]) {
				width++
			}
			if word != nil || rest[0] <= '9' {
				return false, fmt.Errorf("%.40q is not a 64-bit integer", rest[:width])
			}
			word, wordAt = rest[:width], count
		} else if count++; count <= len(numbers) {
			numbers[count-1] = n
		}
		for rest = rest[width:]; len(rest) > 0 && isSpace(rest[0]); {
			rest = rest[1:]
		}
	}

	var values []int64
	switch {
	case wordAt == 0 && count == 3:
		values, row.Call, row.Return = numbers[:1], numbers[1], numbers[2]
	case wordAt == 3 && (count == 4 || count == 5):
		values, row.Call, row.Return, row.Thread = numbers[3:count], numbers[1], numbers[2], p.thread(numbers[0])
	default:
		return false, fmt.Errorf(`expected "method value start end" or "process start end METHOD value", but found %.60q`, line)
	}
	if row.Return < row.Call {
		return false, fmt.Errorf("the end at %d is before the start at %d", row.Return, row.Call)
	} else if row.Return == row.Call {
		p.instants.Store(true)
	}
	row.Return--
	err := p.fill(row, word, values, wordAt > 0)
	return err == nil, err
}

func (p *intervalParser) method(word []byte) int {
	for k := range p.methods {
		if p.methods[k].word == string(word) {
			return k
		}
	}
	return slices.IndexFunc(p.methods, func(m intervalMethod) bool { return bytes.EqualFold(word, []byte(m.word)) })
}

func (p *intervalParser) fill(row *table.Row, word []byte, values []int64, fptlin bool) error {
	k := p.method(word)
	if k < 0 {
		var words []string
		for _, m := range p.methods {
			words = append(words, m.word)
		}
		return fmt.Errorf("a %s has no method %.40q; it has %s", p.input.file.Model, word, strings.Join(words, ", "))
	}
	m, v, last := p.methods[k], values[0], values[len(values)-1]
	flagged := m.shape >= increases || m.shape == succeeds && fptlin && !strings.Contains(m.word, "_")
	switch two := m.shape == swaps || flagged && m.shape == succeeds; {
	case two != (len(values) == 2), m.word == "contains" && !fptlin:
		return fmt.Errorf("%s has the wrong number of values", word)
	case flagged && last != 0 && last != 1:
		return fmt.Errorf("the result of %s is 1 or 0, not %d", word, last)
	case m.shape == adds && v == -1:
		return errors.New("-1 means empty, so it cannot be added")
	}

	arity := 0
	row.Args, row.Result = table.Null, table.Null
	switch {
	case m.shape == adds:
		row.Args, arity = p.intRef(v), 1
	case m.shape == finds && v != -1:
		row.Result = p.intRef(v)
	case m.shape == swaps:
		row.Args, row.Result, arity = p.ref(models.List(models.Of(v), models.Of(last))), p.boolean(true), 2
	case m.shape == succeeds || m.shape == fails:
		row.Args, row.Result, arity = p.intRef(v), p.boolean(m.shape == succeeds && (!flagged || last == 1)), 1
	case m.shape == decreases || m.shape == increases && v == 0:
		k, row.Result = len(p.methods)-1, p.boolean(v == 1)
	}
	if p.ids[k] == 0 {
		p.ids[k] = p.shape([]byte(p.methods[k].name), arity, false) + 1
	}
	row.Shape = p.ids[k] - 1
	return nil
}

func (p *intervalParser) boolean(b bool) table.Ref {
	ref := &p.bools[0]
	if b {
		ref = &p.bools[1]
	}
	if *ref == 0 {
		*ref = p.ref(models.Of(b))
	}
	return *ref
}
