package codec

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// fill sets row to op, but for its Line. Any goroutine may call it.
func (in *input) fill(row *table.Row, op histories.Operation) {
	in.mu.Lock()
	defer in.mu.Unlock()
	t := in.table
	if op.Pending {
		op.Return, op.Result = table.Never, models.Value{}
	}
	row.Call, row.Return, row.Args, row.Result = op.Call, op.Return, t.ArgsRef(op.Args), t.Ref(op.Result)
	row.Shape = t.ShapeID(table.Shape{Name: op.Name, Arity: len(op.Args), Pending: op.Pending})
	row.Thread, row.Object = t.Label(op.Thread), t.Label(op.Object)
	var windows []table.Window
	for _, w := range op.Lin {
		windows = append(windows, table.Window(w))
	}
	in.mark(row, windows)
}

// Until the rows have their final places, a row with windows has their number in place of
// its Thread, with the top bit set.
const marked = 1 << 31

type marking struct {
	thread  table.Label
	windows []table.Window
}

// mark needs in.mu to be held.
func (in *input) mark(row *table.Row, windows []table.Window) {
	if windows != nil {
		in.markings = append(in.markings, marking{row.Thread, windows})
		row.Thread = marked | table.Label(len(in.markings)-1)
	}
}

// finish gives the rows their windows.
func (in *input) finish() {
	rows := in.table.Rows()
	for i := 0; in.markings != nil && i < len(rows); i++ {
		if rows[i].Thread&marked != 0 {
			m := in.markings[rows[i].Thread&^marked]
			rows[i].Thread = m.thread
			in.table.SetWindows(i, m.windows)
		}
	}
}

// add appends a row, for a reader that goes in order.
func (in *input) add(row table.Row, callLine int) error {
	in.table.Append(row, nil, uint32(callLine))
	if n := len(in.table.Rows()); n%(1<<14) == 0 {
		return in.allow(n / 4 * int(unsafe.Sizeof(row)))
	}
	return nil
}

func (in *input) addOperation(op histories.Operation) error {
	row := table.Row{Line: uint32(op.Line)}
	in.fill(&row, op)
	return in.add(row, op.CallLine)
}

// A cache spares one goroutine from taking the table's lock for what it has met before.
type cache struct {
	input   *input
	shapes  []cachedShape
	threads [256]table.Label
	labels  map[string]table.Label
	refs    map[string]table.Ref
	args    map[string]cachedArgs
}

type cachedShape struct {
	table.Shape
	id table.ShapeID
}

func (c *cache) shape(name []byte, arity int, pending bool) table.ShapeID {
	for i := range c.shapes {
		if s := &c.shapes[i]; s.Arity == arity && s.Pending == pending && s.Name == string(name) {
			return s.id
		}
	}
	c.input.mu.Lock()
	defer c.input.mu.Unlock()
	s := table.Shape{Name: string(name), Arity: arity, Pending: pending}
	c.shapes = append(c.shapes[:min(len(c.shapes), 32)], cachedShape{s, c.input.table.ShapeID(s)})
	return c.shapes[len(c.shapes)-1].id
}

func (c *cache) thread(n int64) table.Label {
	if uint64(n) >= uint64(len(c.threads)) {
		return c.label(models.Of(n))
	}
	if c.threads[n] == 0 {
		c.threads[n] = c.label(models.Of(n))
	}
	return c.threads[n]
}

func (c *cache) label(v models.Value) table.Label {
	c.input.mu.Lock()
	defer c.input.mu.Unlock()
	return c.input.table.Label(v)
}

func (c *cache) ref(v models.Value) table.Ref {
	c.input.mu.Lock()
	defer c.input.mu.Unlock()
	return c.input.table.Ref(v)
}

func (c *cache) intRef(n int64) table.Ref {
	if n<<1>>1 == n {
		return table.Ref(n << 1)
	}
	return c.ref(models.Of(n))
}

// recall returns what compute gave for the same text before, or computes it now.
func recall[T any](memory *map[string]T, text []byte, compute func() (T, bool)) (T, bool) {
	known, ok := (*memory)[string(text)]
	if ok {
		return known, true
	}
	if *memory == nil || len(*memory) > 1<<14 {
		*memory = map[string]T{}
	}
	if known, ok = compute(); ok {
		(*memory)[string(text)] = known
	}
	return known, ok
}

// leadingInt reads an integer of up to 19 digits in JSON's syntax from the start of text.
// It returns its width, which is 0 if there is none or it does not fit.
func leadingInt(text []byte) (n int64, width int) {
	if cap(text) >= 8 {
		// Up to 7 digits are read as one word, with no branch on their number (Lemire,
		// "Number Parsing at a Gigabyte per Second"). It may reach beyond the text's length.
		word := binary.LittleEndian.Uint64(text[:8]) ^ 0x3030303030303030
		width = min(bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080)/8, len(text))
		if uint(width-1) < 7 && (word&0xff != 0 || width == 1) {
			word <<= (64 - 8*width) & 63
			word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
			word = (word*100 + word>>16) & 0x0000ffff0000ffff
			return int64(uint32(word*10000 + word>>32)), width
		}
	}
	start := 0
	if len(text) > 0 && text[0] == '-' {
		start = 1
	}
	var u uint64
	for width = start; width < len(text) && text[width]-'0' <= 9; width++ {
		u = 10*u + uint64(text[width]-'0')
	}
	if digits := width - start; digits == 0 || digits > 19 || u >= 1<<63 || digits > 1 && text[start] == '0' {
		return 0, 0
	}
	if start == 1 {
		return -int64(u), width
	}
	return int64(u), width
}
