package codec

import (
	"github.com/linpoint/linpoint/histories/internal/table"
	"github.com/linpoint/linpoint/models"
)

// The fields that parseQuickly knows, as bits.
const (
	hasOp = 1 << iota
	hasArgs
	hasResult
	hasCall
	hasReturn
	hasThread
	hasObject
	hasLin
	hasLine
)

// parseQuickly parses the usual line, with no allocation if its values have been met
// before or are integers. It is ten times as fast as a JSON library. It reports false on
// anything else, faults included, and parseFully then has the last word.
func (p *nativeParser) parseQuickly(line []byte, row *table.Row) bool {
	if line[0] != '{' {
		return false
	}
	var name []byte
	var windows []table.Window
	has, arity, rest := 0, 0, line[1:]
	row.Args, row.Result, row.Return = table.Null, table.Null, table.Never
	for {
		field, text := fieldAt(skipSpace(rest))
		if field == 0 || has&field != 0 {
			return false
		}
		has |= field
		text = skipSpace(text)
		n, width := leadingInt(text)
		ok := width > 0
		switch {
		case field == hasCall:
			row.Call = n
		case field == hasReturn:
			row.Return = n
		case field == hasLine:
		case field == hasThread && ok:
			row.Thread = p.thread(n)
		case field == hasResult && ok:
			row.Result = p.intRef(n)
		case field == hasLin:
			windows, width = quickWindow(text)
			ok = width > 0
		case field == hasOp:
			width = plainString(text)
			name, ok = text[min(1, width):max(width-1, 0)], width > 0
		case field == hasArgs:
			row.Args, arity, width = p.quickArgs(text)
			ok = width > 0
		default:
			width = valueWidth(text)
			ok = p.quickValue(field, text[:width], row)
		}
		if rest = skipSpace(text[width:]); !ok || len(rest) == 0 || rest[0] != ',' && rest[0] != '}' {
			return false
		}
		if rest[0] == '}' {
			break
		}
		rest = rest[1:]
	}
	if len(rest) > 1 || has&(hasOp|hasCall) != hasOp|hasCall || row.Return < row.Call {
		return false
	}
	if has&hasReturn == 0 {
		row.Result = table.Null
	}
	if row.Shape = p.shape(name, arity, has&hasReturn == 0); windows != nil {
		p.mu.Lock()
		p.mark(row, windows)
		p.mu.Unlock()
	}
	return true
}

func skipSpace(text []byte) []byte {
	for len(text) > 0 && text[0] == ' ' {
		text = text[1:]
	}
	return text
}

func fieldAt(text []byte) (field int, rest []byte) {
	switch n := len(text); {
	case n > 5 && string(text[:5]) == `"op":`:
		return hasOp, text[5:]
	case n > 7 && string(text[:7]) == `"call":`:
		return hasCall, text[7:]
	case n > 9 && string(text[:9]) == `"return":`:
		return hasReturn, text[9:]
	case n > 9 && string(text[:9]) == `"thread":`:
		return hasThread, text[9:]
	case n > 7 && string(text[:7]) == `"args":`:
		return hasArgs, text[7:]
	case n > 9 && string(text[:9]) == `"result":`:
		return hasResult, text[9:]
	case n > 9 && string(text[:9]) == `"object":`:
		return hasObject, text[9:]
	case n > 6 && string(text[:6]) == `"lin":`:
		return hasLin, text[6:]
	case n > 7 && string(text[:7]) == `"line":`:
		return hasLine, text[7:]
	}
	return 0, nil
}

// plainString returns the width of a string of printable ASCII with no escapes, or 0.
func plainString(text []byte) int {
	for i := 1; i < len(text) && text[0] == '"' && ' ' <= text[i] && text[i] < 0x7f && text[i] != '\\'; i++ {
		if text[i] == '"' {
			return i + 1
		}
	}
	return 0
}

// valueWidth returns how far the value at the start of text reaches, if it is valid.
func valueWidth(text []byte) int {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[' || c == '{':
			depth++
		case depth == 0 && (c == ',' || c == ']' || c == '}'):
			return i
		case c == ']' || c == '}':
			depth--
		}
	}
	return len(text)
}

func (p *nativeParser) quickValue(field int, text []byte, row *table.Row) (ok bool) {
	var v models.Value
	if field == hasResult {
		row.Result, ok = recall(&p.refs, text, func() (table.Ref, bool) {
			err := v.UnmarshalJSON(text)
			return p.ref(v), err == nil
		})
		return ok
	}
	label := &row.Thread
	if field == hasObject {
		label = &row.Object
	}
	*label, ok = recall(&p.labels, text, func() (table.Label, bool) {
		err := v.UnmarshalJSON(text)
		return p.label(v), err == nil
	})
	return ok
}

type cachedArgs struct {
	ref   table.Ref
	arity int
}

// quickArgs returns a width of 0 if it cannot read the arguments.
func (p *nativeParser) quickArgs(text []byte) (ref table.Ref, arity, width int) {
	if len(text) > 2 && text[0] == '[' {
		if n, w := leadingInt(text[1:]); w > 0 && 1+w < len(text) && text[1+w] == ']' {
			return p.intRef(n), 1, w + 2
		}
	}
	width = valueWidth(text)
	args, ok := recall(&p.args, text[:width], func() (cachedArgs, bool) {
		var list models.Value
		if list.UnmarshalJSON(text[:width]) != nil {
			return cachedArgs{}, false
		}
		items, err := models.As[[]models.Value](list)
		p.mu.Lock()
		defer p.mu.Unlock()
		return cachedArgs{p.table.ArgsRef(items), len(items)}, err == nil
	})
	if !ok {
		return 0, 0, 0
	}
	return args.ref, args.arity, width
}

// quickWindow reads an instant or [from,to], or returns a width of 0.
func quickWindow(text []byte) ([]table.Window, int) {
	if at, width := leadingInt(text); width > 0 || len(text) == 0 || text[0] != '[' {
		return []table.Window{{From: at, To: at}}, width
	}
	from, w := leadingInt(text[1:])
	if w == 0 || 1+w >= len(text) || text[1+w] != ',' {
		return nil, 0
	}
	rest := skipSpace(text[2+w:])
	to, w := leadingInt(rest)
	if w == 0 || w >= len(rest) || rest[w] != ']' {
		return nil, 0
	}
	return []table.Window{{From: from, To: to}}, len(text) - len(rest) + w + 1
}
