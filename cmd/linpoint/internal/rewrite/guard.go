package rewrite

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// NotRewritten is what Package.Foreign says of a function whose package is left as it is.
const NotRewritten = "a package that is not rewritten"

// A guard is the hook that goes round a function which the scheduler cannot see into.
type guard struct {
	hook string
	args []string // after the function
	// indirect says that the function cannot be passed through the hook.
	indirect bool
}

func (g guard) round(function string) string {
	return hook(g.hook, append([]string{function}, g.args...)...)
}

// leadsOutside reports whether the function is called, and not stood in for.
func (g guard) leadsOutside() bool { return has("Uncontrolled Foreign Opaque", g.hook) }

// guardOf returns the guard for an expression that names a function, or a variable of the package
// that begins as one. It is zero if none is needed.
func (r *rewriter) guardOf(e ast.Expr) guard {
	object := r.objectOf(e)
	if v, ok := object.(*types.Var); ok && v.Kind() == types.PackageVar && is[*types.Signature](v.Type()) {
		object = r.initialValue(v)
	}
	f, ok := object.(*types.Func)
	if !ok || f.Pkg() == nil {
		return guard{}
	}
	path, what, name, reason := f.Pkg().Path(), f.Pkg().Name()+"."+f.Name(), "Uncontrolled", ""
	if r.Standard(path) {
		name = standardHook(f)
	} else if reason = r.Foreign(f); reason == "" {
		name = ""
	} else if known := linkedHook(reason, f.Signature()); known != "" {
		return guard{hook: known}
	} else if reason == NotRewritten {
		name = "Foreign"
	}
	if name == "Uncontrolled" || name == "Foreign" {
		what += " (" + strings.TrimPrefix(reason+", ", ", ") + r.where(e) + ")"
	}
	g := guard{name, []string{strconv.Quote(what)}, f.Signature().TypeParams().Len() > 0 || takesAddresses(f.Signature())}
	if name == "Foreign" {
		g.args = append(g.args, strconv.Quote(path))
	}
	return g
}

// initialValue returns what the declaration of a variable of the package names, or nil.
func (r *rewriter) initialValue(v *types.Var) types.Object {
	for _, initial := range r.Info.InitOrder {
		if initial.Lhs[0] == v {
			if _, replaced := standInFor(r.objectOf(initial.Rhs)); !replaced {
				return r.objectOf(initial.Rhs)
			}
		}
	}
	return nil
}

// guarded returns the text of e, with its guard if it needs one.
func (r *rewriter) guarded(e ast.Expr, text string) string {
	switch g := r.guardOf(e); {
	case g.hook == "":
		return text
	case g.indirect:
		r.onEntry(g)
		return text
	default:
		return g.round(text)
	}
}

// takesAddresses reports whether a function may be one of those for which the compiler keeps the
// target of a uintptr alive, as it does only in a direct call.
func takesAddresses(s *types.Signature) bool {
	return slices.ContainsFunc(slices.Collect(s.Params().Variables()), func(v *types.Var) bool {
		return v.Type() == types.Typ[types.Uintptr] || types.Identical(v.Type(), types.NewSlice(types.Typ[types.Uintptr]))
	})
}

// onEntry has the function in hand call a guard as it begins.
func (r *rewriter) onEntry(g guard) {
	if note := g.round("0") + ";"; !slices.Contains(*r.function, note) {
		*r.function = append(*r.function, note)
	}
}
