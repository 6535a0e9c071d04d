package syntax

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxSize bounds the depth of the parser's recursion too.
const maxSize = 128 << 10

// Parse returns the declarations of a file, with each region followed by its own. An error names
// the file and the line.
func Parse(name string, source []byte) ([]*Decl, error) {
	if len(source) > maxSize {
		return nil, fmt.Errorf("%s: the file is larger than %d KiB", name, maxSize>>10)
	}
	text, _, err := transform.String(unicode.BOMOverride(unicode.UTF8.NewDecoder()), string(source))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	b := &builder{file: name, lines: strings.Split(text, "\n")}
	if err := b.checkBrackets(text); err != nil {
		return nil, err
	}
	parsed, err := parser().ParseString(name, text)
	if err != nil {
		return nil, b.explain(err)
	}
	if v := parsed.Version; v != nil && *v != strconv.Itoa(Version) {
		return nil, fmt.Errorf("%s:1: the file has format version %s, and this linpoint reads version %d", name, *v, Version)
	}
	decls := b.decls(parsed.Decls, "")
	return decls, b.err
}

// A builder turns the grammar's types into the tree. It keeps the first error.
type builder struct {
	file  string
	lines []string
	err   error
}

func (b *builder) pos(p lexer.Position) Pos {
	line := min(max(p.Line, 1), len(b.lines))
	return Pos{b.file, line, strings.TrimSpace(b.lines[line-1])}
}

// checkBrackets reports a bracket left open where it opens, which the parser
// would notice only some lines later.
func (b *builder) checkBrackets(text string) error {
	const deepest = 50
	tokens, err := parser().Lex(b.file, strings.NewReader(text))
	if err != nil {
		return b.explain(err)
	}
	var open []lexer.Token
	negations := 0 // in a row; the compiler's time grows with the square
	for _, t := range tokens {
		if negations++; t.Value != "!" {
			negations = 0
		} else if negations > deepest {
			return b.pos(t.Pos).Errorf("negations nest more than %d deep", deepest)
		}
		switch t.Value {
		case "(", "[", "{":
			if open = append(open, t); len(open) > deepest {
				return b.pos(t.Pos).Errorf("brackets nest more than %d deep, or some are never closed", deepest)
			}
		case ")", "]", "]_", "}":
			if len(open) == 0 {
				return b.pos(t.Pos).Errorf("%q closes nothing", t.Value)
			}
			last := open[len(open)-1]
			if !strings.Contains("() [] {}", last.Value+t.Value[:1]) {
				return b.pos(last.Pos).Errorf("%q is closed by %q on line %d", last.Value, t.Value, t.Pos.Line)
			}
			open = open[:len(open)-1]
		}
	}
	if len(open) > 0 {
		return b.pos(open[0].Pos).Errorf("%q is never closed", open[0].Value)
	}
	return nil
}

// explain words a parser's error without the names of the grammar's rules.
func (b *builder) explain(err error) error {
	located, ok := errors.AsType[participle.Error](err)
	if !ok {
		return fmt.Errorf("%s: %w", b.file, err)
	}
	pos := b.pos(located.Position())
	unexpected, ok := errors.AsType[*participle.UnexpectedTokenError](err)
	switch {
	case !ok:
		return pos.Errorf("cannot read column %d of %.80q", located.Position().Column, pos.Text)
	case unexpected.Unexpected.EOF():
		return pos.Errorf("the file ends in the middle of a declaration")
	}
	hint := ""
	if _, rest, found := strings.Cut(unexpected.Message(), `(expected "`); found {
		expected, _, _ := strings.Cut(rest, `"`)
		hint = fmt.Sprintf("; expected %q", expected)
	} else if !strings.Contains(unexpected.Message(), "(expected") {
		hint = "; expected an operator, or const, pred, invariant, temporal, action, at, region, lock or use"
	}
	return pos.Errorf("unexpected %q at column %d%s", unexpected.Unexpected.Value, located.Position().Column, hint)
}

func (b *builder) decls(parsed []decl, region string) (decls []*Decl) {
	for _, d := range parsed {
		out := b.decl(d)
		out.In, out.origin = region, out
		if region != "" && (out.Keyword == Region || out.Keyword == Lock) {
			b.err = cmp.Or(b.err, out.Errorf("%s %s is inside region %s, and regions do not nest", out.Keyword, out.Name, region))
		}
		decls = append(append(decls, out), b.decls(d.Inner, out.Name)...)
	}
	return decls
}

func (b *builder) decl(d decl) *Decl {
	out := &Decl{Pos: b.pos(d.Pos), By: d.By}
	switch {
	case d.Value != nil:
		out.Keyword, out.Name, out.Body = Const, d.Const, b.formula(d.Value)
	case d.Pred != nil:
		out.Keyword, out.Name, out.Params, out.Body = Pred, d.Pred.Name, d.Pred.Params, b.formula(d.Meaning)
		out.After = b.formula(d.Becomes)
	case d.Use != "":
		file, err := strconv.Unquote(d.Use)
		if err != nil || file == "" {
			b.err = cmp.Or(b.err, out.Errorf("%.40s is not the name of a file", d.Use))
		}
		out.Keyword, out.Name, out.Params = Use, file, d.Only
	case d.Region != nil:
		out.Keyword, out.Name, out.Params = Region, d.Region.Name, d.Region.Params
	case d.Lock != nil:
		out.Keyword, out.Name, out.Params, out.Body = Lock, d.Lock.Name, d.Lock.Params, b.formula(d.Guards)
	case d.Holds != nil:
		out.Keyword, out.Body = Invariant, b.formula(d.Holds)
	case d.Always != nil:
		out.Keyword, out.Body = Temporal, b.formula(d.Always)
	case d.Before != nil:
		out.Keyword, out.Name, out.Body, out.After = Action, d.Action, b.formula(d.Before), b.formula(d.After)
	default:
		out.Keyword, out.Name, out.Params, out.Body = At, d.Point.Name, d.Point.Params, b.formula(d.Claim)
	}
	return out
}

func (b *builder) node(p lexer.Position, op Op, kids ...*Node) *Node {
	return &Node{Pos: b.pos(p), Op: op, Kids: kids}
}

// chain joins the kids with op, if there are several.
func (b *builder) chain(p lexer.Position, op Op, kids []*Node) *Node {
	if len(kids) == 1 {
		return kids[0]
	}
	return b.node(p, op, kids...)
}

func (b *builder) formula(f *formula) *Node {
	if f == nil {
		return nil
	}
	n := b.either(f.Pos, f.Or)
	if f.Since != nil {
		n = b.node(f.Pos, Since, n, b.either(f.Since[0].Pos, f.Since))
	}
	if f.Then != nil {
		return b.node(f.Pos, Implies, n, b.formula(f.Then))
	}
	return n
}

func (b *builder) either(p lexer.Position, stars []star) *Node {
	var branches []*Node
	for _, s := range stars {
		var parts []*Node
		for _, u := range s.Parts {
			parts = append(parts, b.unary(&u))
		}
		branches = append(branches, b.chain(s.Pos, Star, parts))
	}
	return b.chain(p, Or, branches)
}

func (b *builder) unary(u *unary) *Node {
	switch {
	case u.Not != nil:
		return b.node(u.Pos, Not, b.unary(u.Not))
	case u.Of != nil:
		n := b.node(u.Pos, Fraction, b.unary(u.Of))
		n.Word = u.Fraction
		return n
	case u.Each != nil:
		return b.node(u.Pos, Forall, b.sequence(u.Each), b.sequence(u.Over), b.formula(u.Body))
	case u.Right != nil:
		return b.node(u.Pos, Op(u.Operator), b.sequence(u.Left), b.sequence(u.Right))
	}
	return b.sequence(u.Left)
}

func (b *builder) sequence(s *sequence) *Node {
	n := b.postfix(s.First)
	for _, t := range s.Terms {
		n = b.node(s.Pos, Op(t.Operator), n, b.postfix(t.Operand))
	}
	if s.Rest != nil {
		return b.node(s.Pos, Op(s.Operator), n, b.sequence(s.Rest))
	}
	return n
}

func (b *builder) postfix(p postfix) *Node {
	n := b.primary(p.Primary)
	for _, s := range p.Selectors {
		if s.Index != nil {
			n = b.node(p.Primary.Pos, Index, n, b.formula(s.Index))
		} else {
			n = b.node(p.Primary.Pos, Field, n)
			n.Word = s.Field
		}
	}
	return n
}

func (b *builder) primary(p primary) *Node {
	if p.Group != nil {
		return b.formula(p.Group)
	}
	n := b.node(p.Pos, Record)
	var err error
	switch {
	case p.Int != "":
		n.Op = Int
		n.Int, err = strconv.ParseInt(p.Int, 10, 64)
	case p.String != "":
		n.Op = String
		n.Word, err = strconv.Unquote(p.String)
	case p.Called:
		n.Op, n.Word = Apply, p.Word
	case p.Word != "":
		n.Op, n.Word = Name, p.Word
	case p.Region != nil:
		if len(p.Items) != 1 {
			b.err = cmp.Or(b.err, n.Errorf("a box holds one formula, and a list is no formula"))
		}
		n.Op, n.Word, p.Items = Box, p.Region.Name, append(p.Items, p.Region.Args...)
	case p.Listed:
		n.Op = Brackets
	}
	if err != nil {
		b.err = cmp.Or(b.err, n.Errorf("%.40q is not a valid %s", p.Int+p.String, n.Op))
	}
	for _, item := range append(p.Args, p.Items...) {
		n.Kids = append(n.Kids, b.formula(&item))
	}
	for _, m := range p.Members {
		n.Fields, n.Kids = append(n.Fields, m.Name), append(n.Kids, b.formula(&m.Value))
	}
	return n
}
