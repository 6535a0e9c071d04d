package rewrite

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
)

// value returns the text that evaluates e.
func (r *rewriter) value(e ast.Expr) string {
	if text, ok := r.bound[e]; ok {
		return text
	}
	if r.Info.Types[e].Value != nil {
		return r.original(e)
	}
	if text, ok := r.standIn(e); ok {
		return text
	}
	if literal, ok := e.(*ast.FuncLit); ok {
		return r.withBody(literal, literal.Body)
	}
	if r.function == nil {
		return r.children(e, nil)
	}
	if r.Info.Types[e].Addressable() {
		text := r.load(r.operand(e))
		if ast.Unparen(e) == e {
			text = r.guarded(e, text)
		}
		return text
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		if is[*types.Tuple](r.Info.TypeOf(e)) { // its values may have been bound, and a list has no brackets
			return r.node(e.X)
		}
	case *ast.CompositeLit:
		return r.literal(e)
	case *ast.Ident:
		return r.guarded(e, e.Name)
	case *ast.SelectorExpr:
		return r.selector(e)
	case *ast.CallExpr:
		return r.call(e)
	case *ast.IndexExpr:
		if is[*types.Map](r.Info.TypeOf(e.X)) && r.Info.Types[e.X].IsValue() {
			return r.children(e, edits{e.X: r.wrap("ReadMap", e.X)})
		}
	case *ast.SliceExpr:
		if is[*types.Array](r.Info.TypeOf(e.X)) {
			return r.children(e, edits{e.X: r.operand(e.X).text})
		}
	case *ast.UnaryExpr:
		return r.unary(e)
	}
	return r.children(e, nil)
}

// literal ranks the keys of a map, as an assignment does.
func (r *rewriter) literal(e *ast.CompositeLit) string {
	given := edits{}
	if t := r.Info.TypeOf(e); is[*types.Map](t) {
		for _, element := range e.Elts {
			pair := element.(*ast.KeyValueExpr)
			if inner, ok := pair.Key.(*ast.CompositeLit); (!ok || inner.Type != nil) && r.needsRank(t, pair.Key) {
				given[pair] = r.children(pair, edits{pair.Key: hook("Key", r.node(pair.Key))})
			}
		}
	}
	return r.children(e, given)
}

// needsRank reports whether a key for a map of type t may have an address in it.
func (r *rewriter) needsRank(t types.Type, key ast.Expr) bool {
	return mayHoldPointers(core(t).(*types.Map).Key()) && !r.isFixed(key) && !r.isLoose(key) && !r.isComparison(key)
}

// wrap passes e's value through a hook.
func (r *rewriter) wrap(name string, e ast.Expr) string { return hook(name, r.node(e), r.site(e)) }

func (r *rewriter) unary(e *ast.UnaryExpr) string {
	switch {
	case e.Op == token.AND:
		return r.children(e, edits{e.X: r.operand(e.X).text})
	case e.Op == token.ARROW && is[*types.Tuple](r.Info.TypeOf(e)):
		return r.wrap("ReceiveOK", e.X)
	case e.Op == token.ARROW:
		return r.wrap("Receive", e.X)
	}
	return r.children(e, nil)
}

// An operand is an expression that has not yet been read.
type operand struct {
	text string
	// shared says that it is a variable which another goroutine may reach.
	shared bool
	source ast.Expr
}

// load returns the text that reads o. The hook gives back the address, and not the value, so that
// the read stays where the compiler would have put it.
func (r *rewriter) load(o operand) string {
	if !o.shared {
		return o.text
	}
	return "(*" + hook("Read", "&"+o.text, r.site(o.source)) + ")"
}

// operand returns e with all that it takes to find its variable, if it is one.
func (r *rewriter) operand(e ast.Expr) operand {
	if _, bound := r.bound[e]; bound || !r.Info.Types[e].Addressable() {
		return operand{text: r.node(e), source: e}
	}
	o := operand{shared: true, source: e}
	switch e := e.(type) {
	case *ast.ParenExpr:
		inner := r.operand(e.X)
		o.text, o.shared = r.children(e, edits{e.X: inner.text}), inner.shared
	case *ast.Ident:
		v, _ := r.Info.Uses[e].(*types.Var)
		o.text, o.shared = e.Name, v != nil && (v.Kind() == types.PackageVar || r.shared[v])
	case *ast.SelectorExpr:
		if r.Info.Selections[e] == nil { // a variable of another package
			o.text = r.original(e)
		} else {
			o = r.field(e)
		}
	case *ast.IndexExpr:
		if is[*types.Array](r.Info.TypeOf(e.X)) {
			array := r.operand(e.X)
			o.text, o.shared = r.children(e, edits{e.X: array.text}), array.shared
		} else {
			o.text = r.children(e, nil)
		}
	default:
		o.text = r.children(e, nil)
	}
	return o
}

// holder returns what has the field or the method that e selects, and its type. It spells out the
// embedded fields on the way. The type is nil if one is private to another package.
func (r *rewriter) holder(e *ast.SelectorExpr) (operand, types.Type) {
	o, t, path := r.operand(e.X), r.Info.TypeOf(e.X), r.Info.Selections[e].Index()
	for _, i := range path[:len(path)-1] {
		if pointer, ok := core(t).(*types.Pointer); ok {
			o.text, o.shared, t = r.load(o), true, pointer.Elem()
		}
		embedded := core(t).(*types.Struct).Field(i)
		if !embedded.Exported() && embedded.Pkg().Path() != r.Types.Path() {
			o.shared = o.shared || r.Info.Selections[e].Indirect()
			return o, nil
		}
		o.text, t = o.text+"."+embedded.Name(), embedded.Type()
		o.source = &ast.SelectorExpr{X: o.source, Sel: ast.NewIdent(embedded.Name())}
	}
	return o, t
}

func (r *rewriter) field(e *ast.SelectorExpr) operand {
	o, t := r.holder(e)
	if is[*types.Pointer](t) {
		o.text, o.shared = r.load(o), true
	}
	return operand{r.selecting(o.text, e), o.shared, e}
}

// selecting returns text followed by what e selects, on the line where that was.
func (r *rewriter) selecting(text string, e *ast.SelectorExpr) string {
	return text + r.between(e.X.End(), e.End())
}

// selector returns the text of a selector that is no variable.
func (r *rewriter) selector(e *ast.SelectorExpr) string {
	switch s := r.Info.Selections[e]; {
	case s != nil && s.Kind() == types.FieldVal:
		return r.field(e).text
	case s != nil && s.Kind() == types.MethodVal:
		return r.guarded(e, r.selecting(r.receiver(e).hooked(), e))
	}
	if id, ok := e.X.(*ast.Ident); ok {
		if name, ok := r.Info.Uses[id].(*types.PkgName); ok {
			if name.Imported().Path() == "C" && r.Info.Uses[e.Sel] == nil {
				r.onEntry(guard{hook: "Uncontrolled", args: []string{strconv.Quote("C." + e.Sel.Name + " (cgo, " + r.where(e) + ")")}})
			}
			return r.guarded(e, r.original(e))
		}
	}
	return r.children(e, edits{e.Sel: e.Sel.Name})
}

// A receiver is the text from which a method is selected, and the hook, if any, for what the method
// does to it.
type receiver struct{ text, hook, site string }

func (c receiver) hooked() string {
	if c.hook == "" {
		return c.text
	}
	return hook(c.hook, c.text, c.site)
}

func (r *rewriter) receiver(e *ast.SelectorExpr) receiver {
	o, t := r.holder(e)
	text, method := r.load(o), r.Info.Selections[e]
	switch {
	case t == nil:
		return receiver{text: o.text}
	case types.IsInterface(t):
		return receiver{text, interfaceHook(method.Obj().(*types.Func)), r.site(o.source)}
	case !wantsPointer(method) && is[*types.Pointer](t): // the receiver is copied
		return receiver{text: hook("Read", text, r.site(&ast.StarExpr{Star: e.Pos(), X: o.source}))}
	case !wantsPointer(method):
		return receiver{text: text}
	case !is[*types.Pointer](t):
		text = "(&" + o.text + ")"
	}
	return receiver{text, receiverHook(method.Obj().(*types.Func)), r.site(o.source)}
}

// target returns the text that assigns to e.
func (r *rewriter) target(e ast.Expr) (text string, hooked bool) {
	if index, ok := ast.Unparen(e).(*ast.IndexExpr); ok && is[*types.Map](r.Info.TypeOf(index.X)) {
		given := edits{index.X: r.wrap("WriteMap", index.X)}
		if r.needsRank(r.Info.TypeOf(index.X), index.Index) {
			given[index.Index] = hook("Key", r.node(index.Index))
		}
		return r.children(index, given), true
	}
	o := r.operand(e)
	if o.shared {
		return "*" + hook("Write", "&"+o.text, r.site(e)), true
	}
	return o.text, false
}
