package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

func (r *rewriter) statement(s ast.Stmt) string {
	switch s := s.(type) {
	case *ast.AssignStmt:
		switch s.Tok {
		case token.DEFINE:
			return r.definition(s)
		case token.ASSIGN:
			return r.assignment(s)
		}
		return r.update(s, s.Lhs[0], s.Rhs...)
	case *ast.IncDecStmt:
		return r.update(s, s.X)
	case *ast.ReturnStmt:
		return r.returning(s)
	case *ast.GoStmt:
		return r.goStatement(s)
	case *ast.SendStmt:
		return r.wrap("To", s.Chan) + ".Send(" + r.node(s.Value) + ")"
	case *ast.SelectStmt:
		return r.selectStatement(s)
	case *ast.RangeStmt:
		return r.rangeStatement(s)
	}
	return r.children(s, nil)
}

func (r *rewriter) definition(s *ast.AssignStmt) string {
	given := edits{}
	for _, name := range s.Lhs {
		given[name] = r.original(name)
	}
	return r.children(s, given)
}

func isBlank(e ast.Expr) bool {
	id, ok := ast.Unparen(e).(*ast.Ident)
	return e == nil || ok && id.Name == "_"
}

func (r *rewriter) isHooked(target ast.Expr) bool {
	_, hooked := r.target(target)
	return hooked
}

// canPrecede reports whether a statement can have a prelude. In a header that takes a function
// literal, from which recover would not work.
func (r *rewriter) canPrecede(s ast.Stmt, values []ast.Expr) bool {
	return !r.header[s] || !r.contains(func(n ast.Node) bool {
		id, ok := n.(*ast.Ident)
		return ok && r.Info.Uses[id] == types.Universe.Lookup("recover")
	}, values...)
}

// reads reports whether evaluating e may read shared memory.
func (r *rewriter) reads(e ast.Expr) bool {
	return r.contains(func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			return r.Info.Types[n].Addressable() && r.operand(n).shared
		case *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr, *ast.CallExpr:
			return true
		}
		return false
	}, e)
}

// assignment has the values evaluated before the hooks of the targets are called.
func (r *rewriter) assignment(s *ast.AssignStmt) string {
	p, given := &prelude{rewriter: r}, edits{}
	receive, _ := ast.Unparen(s.Rhs[0]).(*ast.UnaryExpr)
	if (slices.ContainsFunc(s.Lhs, r.isHooked) || receive != nil && len(s.Lhs) > len(s.Rhs)) && r.canPrecede(s, s.Rhs) {
		p.bindCalls(slices.Concat(s.Lhs, s.Rhs)...)
		for _, e := range s.Rhs {
			if r.reads(e) {
				p.bind(e)
			}
		}
	} else if len(s.Lhs) == 1 && isBlank(s.Lhs[0]) { // it only checks an index or a pointer
		given[s.Rhs[0]] = r.operand(s.Rhs[0]).text
	}
	for _, e := range s.Lhs {
		given[e], _ = r.target(e)
	}
	return p.before(s, r.children(s, given))
}

// update splits x++ or x += y into a read and a write.
func (r *rewriter) update(s ast.Stmt, x ast.Expr, y ...ast.Expr) string {
	p := &prelude{rewriter: r}
	split := r.isHooked(x) && r.canPrecede(s, y)
	if split {
		p.bindCalls(append([]ast.Expr{x}, y...)...)
	}
	o := r.operand(x)
	if !split || !o.shared {
		target, _ := r.target(x)
		return p.before(s, r.children(s, edits{x: target}))
	}
	address := p.declare(1, x.Pos(), "&"+o.text)[0]
	held := p.declare(1, x.Pos(), "*"+hook("Read", address, r.site(x)))[0]
	return p.before(s, r.children(s, edits{x: held})+"; *"+hook("Write", address, r.site(x))+" = "+held)
}

// returning makes the calls of "return x.n, x.wait()" first, as the compiler does.
func (r *rewriter) returning(s *ast.ReturnStmt) string {
	p := &prelude{rewriter: r}
	if early := slices.IndexFunc(s.Results, func(e ast.Expr) bool { return !r.calls(e) && r.reads(e) }); early >= 0 && r.calls(s.Results[early:]...) {
		p.bindCalls(s.Results...)
	}
	return p.before(s, r.children(s, nil))
}

func (r *rewriter) goStatement(s *ast.GoStmt) string {
	p := &prelude{rewriter: r}
	operands := append([]ast.Expr{s.Call.Fun}, s.Call.Args...)
	p.bindCalls(operands...)
	for _, e := range operands {
		p.bind(e)
	}
	return p.before(s, hook("Go", "func() { "+r.node(s.Call)+" }"))
}
