package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
)

func (r *rewriter) call(e *ast.CallExpr) string {
	if len(e.Args) == 0 || is[*types.Tuple](r.Info.TypeOf(e.Args[0])) {
		return r.children(e, nil)
	}
	given := edits{}
	switch f := r.objectOf(e.Fun).(type) {
	case *types.Builtin:
		return r.builtin(f.Name(), e)
	case *types.Func:
		for i, arg := range e.Args {
			if name := argumentHook(f, i, r.Info.TypeOf(arg)); name != "" && !r.isFixed(arg) && !r.isLoose(arg) {
				given[arg] = r.argument(name, f, arg)
			}
		}
		if last := r.lastComputed(e.Args); last != nil && r.guardOf(e.Fun).leadsOutside() && !takesAddresses(f.Signature()) {
			given[last] = hook("Handed", r.node(last))
		}
	}
	if first := e.Args[0]; r.Info.Types[e.Fun].IsType() && is[*types.Slice](r.Info.TypeOf(first)) {
		if array, ok := core(r.Info.TypeOf(e)).(*types.Array); ok {
			given[first] = hook("ReadFirst", r.node(first), strconv.FormatInt(array.Len(), 10), r.site(first))
		} else if isString(r.Info.TypeOf(e)) {
			given[first] = r.wrap("ReadItems", first)
		}
	}
	return r.children(e, given)
}

func (r *rewriter) argument(name string, f *types.Func, arg ast.Expr) string {
	named := arg
	if address, ok := arg.(*ast.UnaryExpr); ok && address.Op == token.AND {
		named = address.X
	}
	if size := encodedSize(f); size > 0 {
		return hook(name, r.node(arg), strconv.Itoa(size), r.site(named))
	}
	return hook(name, r.node(arg), r.site(named))
}

// lastComputed returns the last argument that may touch shared memory and has a type of its own, or nil.
func (r *rewriter) lastComputed(args []ast.Expr) ast.Expr {
	for _, arg := range slices.Backward(args) {
		if !r.isFixed(arg) && !r.isLoose(arg) && !r.isComparison(arg) && (r.reads(arg) || r.calls(arg)) {
			return arg
		}
	}
	return nil
}

// builtinHooks has the hooks for the first argument of a built-in function: on a map, on a
// slice, and on a channel.
var builtinHooks = map[string][3]string{
	"len":    {"ReadMap", "", "Measure"},
	"delete": {"WriteMap"},
	"clear":  {"WriteMap", "WriteItems"},
}

func (r *rewriter) builtin(name string, e *ast.CallExpr) string {
	first := e.Args[0]
	t := r.Info.TypeOf(first)
	kind := slices.Index([]bool{is[*types.Map](t), is[*types.Slice](t), is[*types.Chan](t)}, true)
	switch {
	case name == "Sizeof" || name == "Alignof" || name == "Offsetof":
		return r.original(e)
	case name == "close":
		return r.wrap("Close", first)
	case name == "make" && is[*types.Chan](t):
		return hook("Made", r.children(e, nil))
	case name == "append" && is[*types.Slice](t):
		return r.appending(e)
	case name == "copy" && is[*types.Slice](t):
		return r.copying(e)
	case kind >= 0 && builtinHooks[name][kind] != "":
		return r.children(e, edits{first: r.wrap(builtinHooks[name][kind], first)})
	}
	return r.children(e, nil)
}

func (r *rewriter) appending(e *ast.CallExpr) string {
	to, more := e.Args[0], e.Args[1:]
	switch {
	case len(more) == 0 || r.isFixed(more[0]) && e.Ellipsis.IsValid() && !isString(r.Info.TypeOf(more[0])):
		return r.children(e, nil)
	case r.calls(more...) && e.Ellipsis.IsValid():
		return r.children(e, nil)
	case r.calls(more...): // Grow would read the slice before the call, which may change it
		return hook("Grown", r.children(e, nil), strconv.Itoa(len(more)), r.site(to))
	case e.Ellipsis.IsValid() && is[*types.Slice](r.Info.TypeOf(more[0])):
		return hook("Append", r.node(to), r.node(more[0]), r.site(to), r.site(more[0]))
	}
	return r.children(e, edits{to: hook("Grow", r.node(to), strconv.Itoa(len(more)), r.site(to))})
}

func (r *rewriter) copying(e *ast.CallExpr) string {
	to, from, name := e.Args[0], e.Args[1], "Copy"
	if t := r.Info.TypeOf(from); isString(t) {
		name = "CopyText"
	} else if !is[*types.Slice](t) {
		return r.children(e, nil)
	}
	return r.original(e.Fun) + "(" + hook(name, r.node(to), r.node(from), r.site(to), r.site(from)) + ")"
}

// standIn returns the hook that stands for a name of the standard library, if there is one.
func (r *rewriter) standIn(e ast.Expr) (string, bool) {
	var qualifier string
	name, _ := e.(*ast.Ident)
	if selector, ok := e.(*ast.SelectorExpr); ok {
		qualifier, name = r.original(selector.X)+".", selector.Sel
	}
	object := r.Info.Uses[name]
	text, ok := standInFor(object)
	if ok {
		r.anchors[qualifier+standIns[object.Pkg().Path()].anchor] = true
	}
	return text, ok
}

func standInFor(object types.Object) (string, bool) {
	if object == nil || object.Pkg() == nil || object.Parent() != object.Pkg().Scope() {
		return "", false
	}
	text := standIns[object.Pkg().Path()].hookFor(object)
	return prefix + "." + text, text != ""
}
