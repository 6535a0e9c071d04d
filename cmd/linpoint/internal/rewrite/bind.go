package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// A prelude is statements that evaluate parts of another beforehand.
type prelude struct {
	*rewriter
	text strings.Builder
}

// declare returns n new variables, which take the values of text.
func (p *prelude) declare(n int, at token.Pos, text string) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = p.newName()
	}
	p.text.WriteString(strings.Join(names, ", ") + " := " + p.line(at) + text + "; ")
	return names
}

// untyped makes a boolean one that can be assigned to any boolean type.
func untyped(boolean string) string { return "(" + boolean + " == (0 == 0))" }

// bind evaluates e now.
func (p *prelude) bind(e ast.Expr) {
	if _, bound := p.bound[e]; bound || p.isFixed(e) {
		return
	}
	tuple, many := p.Info.TypeOf(e).(*types.Tuple)
	switch _, isCall := ast.Unparen(e).(*ast.CallExpr); {
	case many:
		names := p.declare(tuple.Len(), e.Pos(), p.value(e))
		if !isCall {
			names[1] = untyped(names[1])
		}
		p.bound[e] = strings.Join(names, ", ")
	case p.isComparison(e):
		p.bound[e] = untyped(p.declare(1, e.Pos(), p.value(e))[0])
	case p.isLoose(e):
		for _, child := range childrenOf(e) {
			p.bind(child.(ast.Expr))
		}
	default:
		p.bound[e] = p.declare(1, e.Pos(), p.value(e))[0]
	}
}

// isComparison reports whether e is an untyped boolean.
func (r *rewriter) isComparison(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		return e.Op == token.NOT && r.isComparison(e.X)
	case *ast.BinaryExpr:
		return e.Op.Precedence() == token.EQL.Precedence() || isLogical(e) && r.isComparison(e.X) && r.isComparison(e.Y)
	}
	return r.Info.Types[e].Value != nil
}

func isLogical(e *ast.BinaryExpr) bool { return e.Op == token.LAND || e.Op == token.LOR }

// isLoose reports whether e may take its type from where it is used, as 1<<n does.
func (r *rewriter) isLoose(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		return e.Op != token.ARROW && e.Op != token.AND && r.isLoose(e.X)
	case *ast.BinaryExpr:
		shifts := e.Op == token.SHL || e.Op == token.SHR
		return e.Op.Precedence() == token.EQL.Precedence() || r.isLoose(e.X) && (shifts || r.isLoose(e.Y))
	}
	return r.Info.Types[e].Value != nil
}

// bindCalls makes the calls of the expressions now, with what else the compiler evaluates in order
// among them. It reads the variables that are left afterwards, and so must the hooks: a call may
// take the lock that guards one, or change where it is.
func (p *prelude) bindCalls(exprs ...ast.Expr) {
	if p.calls(exprs...) {
		for _, e := range exprs {
			p.bindInOrder(e)
		}
	}
}

func (p *prelude) bindInOrder(n ast.Node) {
	e, _ := n.(ast.Expr)
	if e == nil || p.isFixed(e) {
		return
	}
	whole, inOrder := p.isCall(e), false
	switch e := e.(type) {
	case *ast.FuncLit:
		return
	case *ast.BinaryExpr:
		if isLogical(e) {
			p.bind(e)
			return
		}
	case *ast.CallExpr: // a uintptr must become a pointer in the expression that gives it
		whole = whole || core(p.Info.TypeOf(e.Fun)) == types.Typ[types.UnsafePointer] && p.calls(e)
		inOrder = p.Info.Types[e.Fun].IsBuiltin()
		if f, ok := p.objectOf(e.Fun).(*types.Builtin); ok && has("Sizeof Alignof Offsetof", f.Name()) {
			return
		}
	case *ast.SliceExpr, *ast.TypeAssertExpr:
		inOrder = true
	}
	if !whole {
		for _, child := range childrenOf(e) {
			p.bindInOrder(child)
		}
	}
	if whole || inOrder {
		p.bind(e)
	}
}

// before returns the text that stands for s: the prelude, and then last.
func (p *prelude) before(s ast.Stmt, last string) string {
	if p.text.Len() == 0 {
		return last
	}
	block := "{" + p.text.String() + p.line(s.Pos()) + last + "}"
	if p.header[s] {
		block = "func() " + block + "()"
	}
	return block + p.line(s.End())
}
