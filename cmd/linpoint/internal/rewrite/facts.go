package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// sharedLocals finds the local variables that can change under another goroutine: those whose
// address is taken, and those that a function literal captures and that are assigned to.
func sharedLocals(info *types.Info, file *ast.File) map[*types.Var]bool {
	shared, assigned, captured := map[*types.Var]bool{}, map[*types.Var]bool{}, map[*types.Var]bool{}
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.FuncLit:
			for inner := range ast.Preorder(n) {
				if id, ok := inner.(*ast.Ident); ok {
					if v, ok := info.Uses[id].(*types.Var); ok && (v.Pos() < n.Pos() || v.Pos() >= n.End()) {
						captured[v] = true
					}
				}
			}
		case *ast.AssignStmt:
			for _, target := range n.Lhs {
				assigned[variableOf(info, target)] = true
			}
		case *ast.IncDecStmt:
			assigned[variableOf(info, n.X)] = true
		case *ast.RangeStmt:
			assigned[variableOf(info, n.Key)], assigned[variableOf(info, n.Value)] = true, true
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				shared[variableOf(info, n.X)] = true
			}
		case *ast.SliceExpr:
			if is[*types.Array](info.TypeOf(n.X)) {
				shared[variableOf(info, n.X)] = true
			}
		case *ast.SelectorExpr:
			if s := info.Selections[n]; s != nil && s.Kind() == types.MethodVal && wantsPointer(s) && !is[*types.Pointer](s.Recv()) {
				shared[variableOf(info, n.X)] = true
			}
		}
	}
	for v := range captured {
		shared[v] = shared[v] || assigned[v]
	}
	return shared
}

// variableOf returns the variable of which e is all or a part, or nil.
func variableOf(info *types.Info, e ast.Expr) *types.Var {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, _ := info.Uses[e].(*types.Var)
		return v
	case *ast.SelectorExpr:
		if s := info.Selections[e]; s != nil && !s.Indirect() {
			return variableOf(info, e.X)
		}
	case *ast.IndexExpr:
		if is[*types.Array](info.TypeOf(e.X)) {
			return variableOf(info, e.X)
		}
	}
	return nil
}

func wantsPointer(method *types.Selection) bool {
	receiver := method.Obj().(*types.Func).Signature().Recv()
	return receiver != nil && is[*types.Pointer](receiver.Type())
}

// is reports whether t's underlying type is a U.
func is[U types.Type](t types.Type) bool {
	_, ok := core(t).(U)
	return ok
}

// core returns t's underlying type. For a type parameter, that is the one that all its types have
// in common, or nil.
func core(t types.Type) types.Type {
	parameter, ok := types.Unalias(t).(*types.TypeParam)
	if !ok && t != nil {
		return t.Underlying()
	} else if !ok {
		return nil
	}
	all := terms(parameter.Constraint())
	if len(all) == 0 || slices.ContainsFunc(all, func(u types.Type) bool {
		return !types.Identical(u, all[0]) && (!is[*types.Chan](u) || !is[*types.Chan](all[0]))
	}) {
		return nil
	}
	return all[0]
}

func terms(t types.Type) (all []types.Type) {
	switch u := t.Underlying().(type) {
	case *types.Interface:
		for embedded := range u.EmbeddedTypes() {
			all = append(all, terms(embedded)...)
		}
	case *types.Union:
		for term := range u.Terms() {
			all = append(all, terms(term.Type())...)
		}
	default:
		all = append(all, u)
	}
	return all
}

func isString(t types.Type) bool {
	basic, ok := core(t).(*types.Basic)
	return ok && basic.Info()&types.IsString != 0
}

// mayHoldPointers reports whether a key of a map can have an address in it.
func mayHoldPointers(t types.Type) bool {
	switch u := t.Underlying().(type) {
	case *types.Basic:
		return u.Kind() == types.UnsafePointer
	case *types.Array:
		return mayHoldPointers(u.Elem())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(u.Fields()), func(f *types.Var) bool { return mayHoldPointers(f.Type()) })
	}
	return true
}

// objectOf returns what an identifier or a selector names, or nil.
func (r *rewriter) objectOf(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return r.Info.Uses[e]
	case *ast.SelectorExpr:
		return r.Info.Uses[e.Sel]
	case *ast.IndexExpr:
		return r.instantiated(e.X)
	case *ast.IndexListExpr:
		return r.instantiated(e.X)
	}
	return nil
}

func (r *rewriter) instantiated(e ast.Expr) types.Object {
	if f, ok := r.objectOf(e).(*types.Func); ok {
		return f
	}
	return nil
}

// isFixed reports whether evaluating e reads nothing: it is a constant, nil, a type or a function.
func (r *rewriter) isFixed(e ast.Expr) bool {
	f, isFunc := r.objectOf(e).(*types.Func)
	tv := r.Info.Types[e]
	return tv.Value != nil || tv.IsNil() || tv.IsType() || tv.IsBuiltin() || isFunc && f.Signature().Recv() == nil
}

// isCall reports whether n runs other code, or waits: it is a call of a function that is not built
// in, or a receive.
func (r *rewriter) isCall(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.CallExpr:
		return !r.Info.Types[n.Fun].IsType() && !r.Info.Types[n.Fun].IsBuiltin()
	case *ast.UnaryExpr:
		return n.Op == token.ARROW
	}
	return false
}

// calls reports whether evaluating the expressions makes a call that has not been made beforehand.
func (r *rewriter) calls(exprs ...ast.Expr) bool { return r.contains(r.isCall, exprs...) }

func (r *rewriter) contains(wanted func(ast.Node) bool, exprs ...ast.Expr) (found bool) {
	for _, e := range exprs {
		ast.Inspect(e, func(n ast.Node) bool {
			inner, _ := n.(ast.Expr)
			if _, literal := n.(*ast.FuncLit); literal || r.bound[inner] != "" || r.Info.Types[inner].Value != nil {
				return false
			}
			found = found || wanted(n)
			return !found
		})
	}
	return found
}
