package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

func (r *rewriter) call(e *ast.CallExpr) string {
	if _, bound := r.bound[e.Fun]; bound || len(e.Args) == 0 || is[*types.Tuple](r.Info.TypeOf(e.Args[0])) {
		return r.children(e, nil)
	}
	first, name := e.Args[0], ""
	switch f := r.objectOf(e.Fun).(type) {
	case *types.Builtin:
		return r.builtin(f.Name(), e)
	case *types.Func:
		name = argumentHook(f, r.Info.TypeOf(first))
	}
	if r.Info.Types[e.Fun].IsType() && isString(r.Info.TypeOf(e)) && is[*types.Slice](r.Info.TypeOf(first)) {
		name = "ReadItems"
	}
	if name == "" || r.isFixed(first) {
		return r.children(e, nil)
	}
	named := first
	if address, ok := first.(*ast.UnaryExpr); ok && address.Op == token.AND {
		named = address.X
	}
	return r.children(e, edits{first: hook(name, r.node(first), r.site(named))})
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
	case r.calls(more...): // a hook would read the slice before the call, which may change it
		return r.children(e, nil)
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
	if object == nil || object.Pkg() == nil || object.Parent() != object.Pkg().Scope() {
		return "", false
	}
	library := standIns[object.Pkg().Path()]
	text := library.hookFor(object)
	if text != "" {
		r.anchors[qualifier+library.anchor] = true
	}
	return prefix + "." + text, text != ""
}

// guarded returns the text of e, which may name a function, with a hook round it if the scheduler
// cannot see into that function.
func (r *rewriter) guarded(e ast.Expr, text string) string {
	f, ok := r.objectOf(e).(*types.Func)
	if !ok || f.Pkg() == nil {
		return text
	}
	what, name, reason := f.Pkg().Name()+"."+f.Name(), "Uncontrolled", ""
	if r.Standard(f.Pkg().Path()) {
		name = standardHook(f)
	} else if reason = r.Foreign(f); reason == "" {
		return text
	} else if known := linkedHook(reason, f.Signature()); known != "" {
		return hook(known, text)
	}
	switch name {
	case "":
		return text
	case "Uncontrolled":
		what += " (" + strings.TrimPrefix(reason+", ", ", ") + r.where(e) + ")"
	}
	if f.Signature().TypeParams().Len() > 0 || takesAddresses(f.Signature()) {
		r.onEntry(what)
		return text
	}
	return hook(name, text, strconv.Quote(what))
}

// takesAddresses reports whether a function may be one of those for which the compiler keeps the
// target of a uintptr alive, as it does only in a direct call.
func takesAddresses(s *types.Signature) bool {
	return slices.ContainsFunc(slices.Collect(s.Params().Variables()), func(v *types.Var) bool {
		return v.Type() == types.Typ[types.Uintptr] || types.Identical(v.Type(), types.NewSlice(types.Typ[types.Uintptr]))
	})
}

// onEntry has the function in hand say that it uses something that the scheduler cannot see into.
func (r *rewriter) onEntry(what string) {
	if note := hook("Uncontrolled", "0", strconv.Quote(what)) + ";"; !slices.Contains(*r.function, note) {
		*r.function = append(*r.function, note)
	}
}
