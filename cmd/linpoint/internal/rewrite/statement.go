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
	case *ast.DeferStmt:
		return r.deferStatement(s)
	case *ast.SendStmt:
		return r.wrap("To", s.Chan) + ".Send(" + r.node(s.Value) + ")"
	case *ast.SelectStmt:
		return r.selectStatement(s)
	case *ast.RangeStmt:
		return r.rangeStatement(s)
	}
	return r.children(s, nil)
}

// definition can take no block, so the hook for a variable that it only assigns to comes after it.
func (r *rewriter) definition(s *ast.AssignStmt) string {
	given, after := edits{}, ""
	for _, name := range s.Lhs {
		given[name] = r.original(name)
		if v, _ := r.objectOf(name).(*types.Var); r.shared[v] && v != nil {
			after += "; " + hook("Write", "&"+v.Name(), r.site(name))
		}
	}
	return r.children(s, given) + after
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
	return p.before(s, hook("Go", p.later(s.Call)))
}

// deferStatement has the hooks of a call run when the call does.
func (r *rewriter) deferStatement(s *ast.DeferStmt) string {
	p := &prelude{rewriter: r}
	if g := r.guardOf(s.Call.Fun); g.leadsOutside() { // the function may call recover, so it stays the deferred one
		return "{" + r.children(s, nil) + "; defer " + g.round("0") + "}"
	}
	if r.touchesOperands(s.Call) {
		return p.before(s, "defer "+p.later(s.Call)+"()")
	}
	return r.children(s, nil)
}

// touchesOperands reports whether a call has hooks for what it does to its receiver or arguments.
func (r *rewriter) touchesOperands(call *ast.CallExpr) bool {
	switch f := r.objectOf(call.Fun).(type) {
	case *types.Builtin:
		return has("delete clear copy", f.Name())
	case *types.Func:
		for i, arg := range call.Args {
			if name := argumentHook(f, i, r.Info.TypeOf(arg)); name != "" && name != "Name" {
				return true
			}
		}
	}
	_, method := r.touchingMethod(call.Fun)
	return method != nil
}

// touchingMethod returns the receiver and the selector of a method that has a hook for what it does
// to that receiver. The selector is nil for any other function.
func (r *rewriter) touchingMethod(function ast.Expr) (receiver, *ast.SelectorExpr) {
	e, _ := ast.Unparen(function).(*ast.SelectorExpr)
	if s := r.Info.Selections[e]; s != nil && s.Kind() == types.MethodVal {
		if c := r.receiver(e); c.hook != "" && c.hook != "Name" {
			return c, e
		}
	}
	return receiver{}, nil
}

// later evaluates the operands of a call now, and returns a function literal that makes it.
func (p *prelude) later(call *ast.CallExpr) string {
	p.bindCalls(append([]ast.Expr{call.Fun}, call.Args...)...)
	if c, method := p.touchingMethod(call.Fun); method != nil {
		c.text = p.declare(1, method.Pos(), c.text)[0]
		p.bound[call.Fun] = c.hooked() + "." + method.Sel.Name
	}
	p.bind(call.Fun)
	for _, e := range call.Args {
		p.bind(e)
	}
	return "func() { " + p.node(call) + " }"
}
